import { join, parse } from 'node:path';
import { type Bundle, evaluate } from '../../common/threads/bundle.js';
import { messageOf } from '../../core/errors/gateway-error.js';
import type { Plugin } from '../../core/plugin/plugin.js';
import type { LoadedConfig } from '../config/index.js';
import { IgnoredPluginsConfig } from '../routing/index.js';
import { compileFolder } from './compile-folder.js';
import { ExtensionLimitsConfig, ExtPluginConfig } from './ext-plugin.config.js';
import { extensionFolder, isIgnored, isJar } from './extension-folder.js';
import { faultOfFields } from './fields-shape.js';
import { pluginOf } from './plugin-shape.js';
import { runExtensionCode, runWithinLimit } from './run-extension-code.js';

export interface InspectedExtensions {
  readonly folder: string;
  /** Their compile hooks may be called. Their `setup` has not run. */
  readonly plugins: Plugin[];
  /** What would keep a gateway from serving. */
  readonly faults: string[];
  readonly warnings: string[];
}

const COMPILE_HOOKS = ['compileConfig', 'compileSelector', 'compileRule'] as const;

/** A hook that never returns fails its record, so that the command still ends. */
function withLimitedHooks(plugin: Plugin, limitMs: number): Plugin {
  const hooks = COMPILE_HOOKS.filter((name) => name in plugin).map((name) => [
    name,
    (...given: [never, never]) => runWithinLimit(`its ${name}`, limitMs, () => plugin[name]!(...given)),
  ]);
  return { ...plugin, ...(Object.fromEntries(hooks) as Partial<Plugin>) };
}

async function load(bundle: Bundle, limitMs: number): Promise<Plugin | undefined> {
  const exports = await runExtensionCode('its top-level code', limitMs, () => evaluate(bundle));
  const plugin = await runExtensionCode('its constructor', limitMs, () => pluginOf(exports));
  return plugin && withLimitedHooks(plugin, limitMs);
}

/** For `yugate validate`: loads the extension folder in this process, as a gateway would at start-up. */
export async function inspectExtensions(config: LoadedConfig): Promise<InspectedExtensions> {
  const settings = config.get(ExtPluginConfig);
  const folder = extensionFolder(settings, config);
  const found: InspectedExtensions = { folder, plugins: [], faults: [], warnings: [] };
  if (!settings.enabled) return found;
  const files = await compileFolder(folder, settings.threads).catch((error: unknown) => {
    found.faults.push(`${folder}: the extension folder cannot be read: ${messageOf(error)}`);
  });

  const fileOfPlugin = new Map<string, string>();
  for (const [file, compiled] of files ?? []) {
    let plugin: Plugin | undefined;
    try {
      if (typeof compiled === 'string') throw new Error(compiled);
      plugin = await load(compiled, config.get(ExtensionLimitsConfig).loadTimeoutMs);
      if (!plugin) continue;
      const owner = fileOfPlugin.get(plugin.name);
      // `auth.ts` beside the `auth.js` that was compiled from it is one extension.
      if (owner !== undefined && parse(owner).name === parse(file).name) continue;
      if (owner !== undefined) throw new Error(`${owner} already has the name ${plugin.name}`);
      fileOfPlugin.set(plugin.name, file);
      // A gateway never reads `fields`, and an older extension may have a member of that name for its own use.
      const fault = faultOfFields(plugin.fields);
      if (fault) found.warnings.push(`${join(folder, file)}: its handles are not checked, because ${fault}`);
      found.plugins.push(fault ? { ...plugin, fields: undefined } : plugin);
    } catch (error) {
      const isTolerated = isJar(file) || isIgnored(config.get(IgnoredPluginsConfig).ignore, file, plugin?.name);
      const line = `${join(folder, file)}: the extension does not load: ${messageOf(error)}`;
      (isTolerated ? found.warnings : found.faults).push(line);
    }
  }
  return found;
}
