import type { Problem } from '../model/changes.js';
import { emptyRecordSet, keyOf } from '../model/parse-record.js';
import { GROUPS, type RecordSet } from '../model/records.js';
import type { Plugin } from '../plugin/plugin.js';
import type { RouteTable } from './route-table.js';
import { TableCompiler, type TableOptions, type TableReport } from './table-compiler.js';

const SELECTORS_IN_A_PART = 200;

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

/** The selectors in parts, each with its rules and upstreams and with all the plugins. */
function partsOf(records: RecordSet): RecordSet[] {
  const newPart = () => ({ ...emptyRecordSet(), PLUGIN: records.PLUGIN });
  const parts = [newPart()];
  const partOf = new Map<string, RecordSet>();
  for (const selector of records.SELECTOR) {
    if (parts.at(-1)!.SELECTOR.length === SELECTORS_IN_A_PART) parts.push(newPart());
    parts.at(-1)!.SELECTOR.push(selector);
    partOf.set(selector.id, parts.at(-1)!);
  }
  for (const rule of records.RULE) partOf.get(rule.selectorId)?.RULE.push(rule);
  for (const list of records.DISCOVER_UPSTREAM) partOf.get(list.selectorId)?.DISCOVER_UPSTREAM.push(list);
  return parts;
}

/** The problems and warnings of `checkRecords`, without the memory that a table of all the records takes. */
export function findProblems(
  records: RecordSet,
  plugins: readonly Plugin[],
): Record<'problems' | 'warnings', Problem[]> {
  const found = partsOf(records).map((part, index) => {
    const { problems, warnings } = checkRecords(part, plugins);
    const isNew = ({ group }: Problem) => index === 0 || group !== 'PLUGIN';
    return { problems: problems.filter(isNew), warnings: warnings.filter(isNew) };
  });
  return { problems: found.flatMap(({ problems }) => problems), warnings: found.flatMap(({ warnings }) => warnings) };
}
