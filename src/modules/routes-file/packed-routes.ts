import { pack, type PackedList } from '../../common/packed-list.js';
import { type Group, GROUPS } from '../../core/model/records.js';
import { runAtOnce } from '../../core/work.js';
import type { WrittenRoute } from './compile/written-routes.js';
import type { LoadedRoutes } from './compile-routes.js';

/** A compiled routes file, small enough to pass between processes without a pause. */
export interface PackedRoutes {
  readonly records: Readonly<Record<Group, PackedList<unknown>>>;
  readonly written: PackedList<WrittenRoute>;
  readonly warnings: readonly string[];
}

export function packRoutes({ records, written, warnings }: LoadedRoutes): PackedRoutes {
  const packed = GROUPS.map((group) => [group, runAtOnce(pack<unknown>(records[group]))]);
  return {
    records: Object.fromEntries(packed) as PackedRoutes['records'],
    written: runAtOnce(pack(written)),
    warnings,
  };
}
