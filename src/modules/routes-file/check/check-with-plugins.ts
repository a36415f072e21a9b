import { nearest } from '../../../common/text/nearest.js';
import type { Problem } from '../../../core/model/changes.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import { findProblems } from '../../../core/routing/check-records.js';
import type { RecordBuilder } from '../compile/record-builder.js';
import { type Finding, type Path, pathText } from '../format/findings.js';
import type { Slip } from './slip.js';

const SLIP_EFFECT = 'until then the guard refuses every request that this could cover';

export const findingOf = (builder: RecordBuilder, { group, key, message }: Problem): Finding => ({
  path: builder.pathOf(group, key),
  message: `: ${message}`,
});

/** The route, selector, rule or plugin entry that a path lies in. */
const entryOf = (path: Path) => pathText(path.slice(0, path[0] === 'selectors' && path[2] === 'rules' ? 4 : 2));

function byEntry(slips: readonly Slip[]): Map<string, Slip[]> {
  const entries = new Map<string, Slip[]>();
  for (const slip of slips) {
    const entry = entryOf(slip.path);
    if (!entries.get(entry)?.push(slip)) entries.set(entry, [slip]);
  }
  return entries;
}

/** Whether a slip is about the thing that a plugin has refused. */
function saysTheSame({ path, field, refusal }: Slip, fault: Finding): boolean {
  if (!fault.path.every((step, index) => path[index] === step)) return false;
  if (refusal !== undefined && fault.message.endsWith(` ${refusal}`)) return true;
  return field !== undefined && fault.message.split(/\W+/).includes(field);
}

function misspeltPlugins(builder: RecordBuilder, plugins: ReadonlyMap<string, Plugin>): Finding[] {
  return builder.records.PLUGIN.flatMap(({ name }) => {
    const meant = plugins.has(name) ? undefined : nearest(name, plugins.keys());
    if (!meant) return [];
    return { path: builder.pathOf('PLUGIN', name), message: `is not a built-in plugin; did you mean ${meant}?` };
  });
}

/** Runs the plugins' compile hooks on the records. What both a hook and a slip complain of is said once. */
export function checkWithPlugins(
  builder: RecordBuilder,
  plugins: ReadonlyMap<string, Plugin>,
  slips: readonly Slip[],
): Record<'faults' | 'warnings', Finding[]> {
  const { problems, warnings: notes } = findProblems(builder.records, [...plugins.values()]);
  const faults: Finding[] = [];
  const warnings = [...misspeltPlugins(builder, plugins), ...notes.map((note) => findingOf(builder, note))];
  const nearby = byEntry(slips);
  const said = new Set<Slip>();
  for (const problem of problems) {
    const own = findingOf(builder, problem);
    const twin = nearby.get(entryOf(own.path))?.find((slip) => saysTheSame(slip, own));
    if (twin) said.add(twin);
    // The slip of a wrong choice lists the right ones. Otherwise the plugin knows best what it wants.
    const finding = twin?.refusal === undefined ? own : twin;
    if (problem.isSkipped) warnings.push(own);
    else if (problem.isSlip) warnings.push({ ...finding, message: `${finding.message}; ${SLIP_EFFECT}` });
    else faults.push(finding);
  }
  return { faults, warnings: warnings.concat(slips.filter((slip) => !said.has(slip))) };
}
