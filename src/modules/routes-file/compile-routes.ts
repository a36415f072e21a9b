import { ConfigError } from '../../common/config-error.js';
import type { Problem } from '../../core/model/changes.js';
import { isObject } from '../../core/model/fields.js';
import type { RecordSet } from '../../core/model/records.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import { builtInPlugins } from '../../plugins/built-in.js';
import type { Environment } from '../config/index.js';
import { checkWithPlugins, findingOf } from './check/check-with-plugins.js';
import { findSlips } from './check/find-slips.js';
import type { Slip } from './check/slip.js';
import { type ItemLines, itemLinesOfJson, itemLinesOfTree } from './compile/item-lines.js';
import { addLongForm } from './compile/long-form.js';
import { addPluginRecords } from './compile/plugin-records.js';
import { RecordBuilder } from './compile/record-builder.js';
import { addShortForm } from './compile/short-form.js';
import { type WrittenRoute, writtenRoutes } from './compile/written-routes.js';
import { describeFindings } from './format/describe-findings.js';
import { lineFinder, parseDocument } from './format/document.js';
import { type Finding, pathText } from './format/findings.js';
import { type RoutesFile, routesFile, VERSION } from './format/routes-shape.js';
import { expandVariables } from './format/variables.js';

export interface LoadedRoutes {
  readonly file: string;
  readonly records: RecordSet;
  readonly written: readonly WrittenRoute[];
  /** Each as one line that says where. */
  readonly warnings: string[];
  /** Does the same for other findings about the records. */
  locate(problems: readonly Problem[]): string[];
}

interface ReadFile {
  readonly given: RoutesFile;
  readonly lines: ItemLines;
}

/** Undefined when it has added to `faults`. */
function readShape(file: string, text: string, env: Environment, faults: Finding[]): ReadFile | undefined {
  let lines: ItemLines | undefined;
  const document = parseDocument(file, text, (tree) => (lines = itemLinesOfTree(tree)));
  if (isObject(document) && Number(JSON.stringify(document.version)?.replaceAll('"', '')) > VERSION) {
    faults.push({ path: ['version'], message: `is newer than this Yugate reads, which is ${VERSION}; upgrade Yugate` });
    return undefined;
  }
  const expanded = text.includes('${') ? expandVariables(document, env, faults) : document;
  const unset = new Set(faults.map(({ path }) => pathText(path)));
  const shapeFaults: Finding[] = [];
  const given = routesFile.read(expanded, [], shapeFaults);
  for (const fault of shapeFaults) if (!unset.has(pathText(fault.path))) faults.push(fault);
  return given && faults.length === 0 ? { given, lines: lines ?? itemLinesOfJson(text) } : undefined;
}

const byName = (plugins: readonly Plugin[]) => new Map(plugins.map((plugin) => [plugin.name, plugin]));

/** Gives all else that is needed of the file too, so that the caller need not keep the file, which is as large as its records. */
function addRecords(
  read: ReadFile | undefined,
  builder: RecordBuilder,
  plugins: ReadonlyMap<string, Plugin>,
): { slips: Slip[]; written: WrittenRoute[] } {
  if (!read) return { slips: [], written: [] };
  const { given, lines } = read;
  // The records must not depend on whether extensions are loaded, since a gateway compiles the file without them.
  addShortForm(given.routes ?? [], builder, byName(builtInPlugins()));
  addLongForm(given, builder);
  addPluginRecords(given, builder);
  return { slips: findSlips(given, builder.records.PLUGIN, plugins), written: writtenRoutes(given, builder, lines) };
}

/** Throws a `ConfigError` with every fault of the first stage that has any: syntax, shape, meaning, the plugins' own. */
export function compileRoutes(
  file: string,
  text: string,
  env: Environment = process.env,
  extensions: readonly Plugin[] = [],
): LoadedRoutes {
  const lineOf = lineFinder(file, text);
  const describe = (findings: readonly Finding[]) => describeFindings(file, lineOf, findings);
  const faults: Finding[] = [];
  const plugins = byName([...builtInPlugins(), ...extensions]);
  const builder = new RecordBuilder(faults);
  const { slips, written } = addRecords(readShape(file, text, env, faults), builder, plugins);
  if (faults.length > 0) throw new ConfigError(describe(faults), describe(slips));

  const checked = checkWithPlugins(builder, plugins, slips);
  const warnings = describe(checked.warnings);
  if (checked.faults.length > 0) throw new ConfigError(describe(checked.faults), warnings);
  const locate = (found: readonly Problem[]) => describe(found.map((problem) => findingOf(builder, problem)));
  return { file, records: builder.records, written, warnings, locate };
}
