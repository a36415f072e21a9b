import { ConfigError } from '../common/config-error.js';
import type { Plugin } from '../core/plugin/plugin.js';
import type { LoadedConfig } from '../modules/config/index.js';
import { inspectExtensions } from '../modules/ext-plugin/index.js';
import { findLackingPlugins, findNeverWinning, loadRoutes, RoutesFileConfig } from '../modules/routes-file/index.js';
import { IgnoredPluginsConfig, pluginOptions, PluginSwitchesConfig } from '../modules/routing/index.js';
import { loadNamedConfig } from './config-option.js';
import { report } from './report.js';

interface Options {
  readonly config?: string;
  readonly strict?: boolean;
  readonly extensions?: boolean;
}

/** What was found in the configuration, the extension folder or the routes file. */
interface Verdict {
  readonly faults?: readonly string[];
  readonly warnings: readonly string[];
  /** The line to print when the whole command succeeds. */
  readonly summary?: string;
}

/** Time for the output to be written. */
const EXIT_DELAY_MS = 200;

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

function checkRoutes(config: LoadedConfig, extensions: readonly Plugin[] | undefined): Verdict {
  let routes;
  try {
    routes = loadRoutes(config.get(RoutesFileConfig), config, extensions);
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
  if (!routes) return { warnings: [] };
  const { file, records, warnings } = routes;
  const options = pluginOptions(config.get(PluginSwitchesConfig), config.get(IgnoredPluginsConfig));
  const more = [...findLackingPlugins(records, extensions, options), ...findNeverWinning(records)];
  return {
    warnings: [...warnings, ...routes.locate(more)],
    summary: `${file} is valid: ${counted(records.SELECTOR.length, 'selector')}, ${counted(records.RULE.length, 'rule')}`,
  };
}

/** Runs the loaders that `start` runs, and opens no port or connection. Extension code runs only when asked for. */
export async function validate(options: Options): Promise<void> {
  const config = await loadNamedConfig(options.config);
  const verdicts: Verdict[] = [{ warnings: config.warnings, summary: `${config.file} is valid` }];
  const extensions = options.extensions ? await inspectExtensions(config) : undefined;
  if (extensions) {
    verdicts.push({
      ...extensions,
      summary: `${extensions.folder}: ${counted(extensions.plugins.length, 'extension')} loaded`,
    });
  }
  verdicts.push(checkRoutes(config, extensions?.plugins));
  // An extension may have left a timer or a socket open, which would keep the process alive.
  if (extensions) setTimeout(() => process.exit(), EXIT_DELAY_MS).unref();

  const warnings = verdicts.flatMap((verdict) => verdict.warnings);
  const faults = verdicts.flatMap((verdict) => verdict.faults ?? []);
  if (faults.length === 0 && options.strict && warnings.length > 0)
    faults.push('there are warnings, and --strict allows none');
  if (faults.length > 0) throw new ConfigError(faults, warnings);
  report('warning', warnings);
  for (const { summary } of verdicts) if (summary) console.log(summary);
}
