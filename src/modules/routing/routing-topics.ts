import type { Delta } from '../../core/routing/record-index.js';
import type { TableReport } from '../../core/routing/table-compiler.js';
import { topic } from '../runtime/index.js';

/** To the workers: one swap. */
export const DELTAS = topic<Delta[], TableReport>('routing.deltas');
/** To the primary, when a worker's plugins have changed. */
export const REPORT = topic<TableReport>('routing.report');
