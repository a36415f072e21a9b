import type { Problem } from '../model/changes.js';
import { keyOf } from '../model/parse-record.js';
import { GROUPS, type RecordSet } from '../model/records.js';
import type { Plugin } from '../plugin/plugin.js';
import type { RouteTable } from './route-table.js';
import { TableCompiler, type TableOptions, type TableReport } from './table-compiler.js';

export interface CheckedRecords extends TableReport {
  readonly warnings: Problem[];
  readonly table: RouteTable;
}

/** Compiles parsed records as a gateway would, without one. */
export function checkRecords(records: RecordSet, plugins: readonly Plugin[], options?: TableOptions): CheckedRecords {
  const compiler = new TableCompiler(options);
  compiler.setPlugins(plugins.map((plugin) => [plugin.name, plugin]));
  compiler.apply(
    GROUPS.flatMap((group) =>
      records[group].map((record, place) => ({ group, key: keyOf(group, record)!, stored: { record, place } })),
    ),
  );
  return { ...compiler.report(), warnings: compiler.warnings(), table: compiler.table };
}
