import type { PackedList } from '../../common/packed-list.js';
import type { Delta } from '../../core/routing/record-index.js';
import type { TableReport } from '../../core/routing/table-compiler.js';
import { topic } from '../runtime/index.js';

/** To the workers: one swap. For another process the deltas are packed. */
export const DELTAS = topic<Delta[] | PackedList<Delta>, TableReport>('routing.deltas');
/** To the primary, when a worker's plugins have changed. */
export const REPORT = topic<TableReport>('routing.report');
