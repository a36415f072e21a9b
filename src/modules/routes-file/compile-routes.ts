import { ConfigError } from '../../common/config-error.js';
import { nearest } from '../../common/text/nearest.js';
import type { Problem } from '../../core/model/changes.js';
import { isObject } from '../../core/model/fields.js';
import type { RecordSet } from '../../core/model/records.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import { findProblems } from '../../core/routing/check-records.js';
import { builtInPlugins } from '../../plugins/built-in.js';
import type { Environment } from '../config/index.js';
import { findMisspeltKeys } from './check/misspelt-keys.js';
import { addLongForm } from './compile/long-form.js';
import { addPluginRecords } from './compile/plugin-records.js';
import { RecordBuilder } from './compile/record-builder.js';
import { addShortForm } from './compile/short-form.js';
import { lineFinder, parseDocument } from './format/document.js';
import { type Finding, pathText } from './format/findings.js';
import { type RoutesFile, routesFile, VERSION } from './format/routes-shape.js';
import { expandVariables } from './format/variables.js';

const MAX_LINES = 100;
const SLIP_EFFECT = 'until then the guard refuses every request that this could cover';

export interface LoadedRoutes {
  readonly file: string;
  readonly records: RecordSet;
  /** Each as one line that says where. */
  readonly warnings: string[];
  /** Does the same for other findings about the records. */
  locate(problems: readonly Problem[]): string[];
}

/** Undefined when it has added to `faults`. */
function readShape(file: string, text: string, env: Environment, faults: Finding[]): RoutesFile | undefined {
  const document = parseDocument(file, text);
  if (isObject(document) && Number(JSON.stringify(document.version)?.replaceAll('"', '')) > VERSION) {
    faults.push({ path: ['version'], message: `is newer than this Yugate reads, which is ${VERSION}; upgrade Yugate` });
    return undefined;
  }
  const expanded = text.includes('${') ? expandVariables(document, env, faults) : document;
  const unset = new Set(faults.map(({ path }) => pathText(path)));
  const shapeFaults: Finding[] = [];
  const given = routesFile.read(expanded, [], shapeFaults);
  for (const fault of shapeFaults) if (!unset.has(pathText(fault.path))) faults.push(fault);
  return faults.length === 0 ? given : undefined;
}

function addRecords(given: RoutesFile | undefined, builder: RecordBuilder, builtIn: ReadonlyMap<string, Plugin>): void {
  if (!given) return;
  addShortForm(given.routes ?? [], builder, builtIn);
  addLongForm(given, builder);
  addPluginRecords(given, builder);
}

/** Throws a `ConfigError` with every fault of the first stage that has any: syntax, shape, meaning, the plugins' own. */
export function compileRoutes(file: string, text: string, env: Environment = process.env): LoadedRoutes {
  const lineOf = lineFinder(file, text);
  const describe = (findings: readonly Finding[]) => {
    const placed = findings.map(({ path, message }) => ({
      line: lineOf(path),
      text: `${pathText(path) || 'the file'}${message.startsWith(':') ? '' : ' '}${message}`,
    }));
    const lines = [
      ...new Set(placed.sort((a, b) => a.line - b.line).map(({ line, text }) => `${file}:${line}: ${text}`)),
    ];
    return lines.length > MAX_LINES
      ? [...lines.slice(0, MAX_LINES), `${file}: and ${lines.length - MAX_LINES} more`]
      : lines;
  };
  const faults: Finding[] = [];
  const stopOnFaults = (warnings: readonly Finding[] = []) => {
    if (faults.length > 0) throw new ConfigError(describe(faults), describe(warnings));
  };

  const builtIn = new Map(builtInPlugins().map((plugin) => [plugin.name, plugin]));
  const builder = new RecordBuilder(faults);
  addRecords(readShape(file, text, env, faults), builder, builtIn);
  stopOnFaults();

  const { records } = builder;
  const asFinding = ({ group, key, message }: Problem): Finding => ({
    path: builder.pathOf(group, key),
    message: `: ${message}`,
  });
  const { problems, warnings: notes } = findProblems(records, [...builtIn.values()]);
  const nearNames = records.PLUGIN.flatMap(({ name }) => {
    const meant = builtIn.has(name) ? undefined : nearest(name, builtIn.keys(), 2);
    return meant
      ? { path: builder.pathOf('PLUGIN', name), message: `is not a built-in plugin; did you mean ${meant}?` }
      : [];
  });
  const warnings = [...nearNames, ...notes.map(asFinding), ...findMisspeltKeys(records, builder, builtIn)];
  for (const problem of problems) {
    if (problem.isSlip) warnings.push(asFinding({ ...problem, message: `${problem.message}; ${SLIP_EFFECT}` }));
    else faults.push(asFinding(problem));
  }
  stopOnFaults(warnings);
  return { file, records, warnings: describe(warnings), locate: (found) => describe(found.map(asFinding)) };
}
