import type { TableOptions } from '../../core/routing/table-compiler.js';
import { ConfigGroup, List, TextMap } from '../config/index.js';

@ConfigGroup('shenyu', 'Switches for whole plugins.')
export class PluginSwitchesConfig {
  @TextMap({ doc: '`<name>.enabled: false`, such as `rate-limiter.enabled`, takes a plugin out of the gateway.' })
  plugins: Record<string, string> = {};
}

@ConfigGroup('yugate.plugins', 'Plugins that cannot run.')
export class IgnoredPluginsConfig {
  @List({
    doc: 'Names of plugins or extension files. If one of these cannot run, the requests that it covers pass unchecked instead of getting 503.',
  })
  ignore: string[] = [];
}

const relaxed = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

export function pluginOptions({ plugins }: PluginSwitchesConfig, { ignore }: IgnoredPluginsConfig): TableOptions {
  const off = Object.entries(plugins).filter(([, value]) => value.trim().toLowerCase() === 'false');
  const removed = new Set(off.map(([key]) => relaxed(key)));
  return { ignored: ignore, isRemoved: (name) => removed.has(`${relaxed(name)}.enabled`) };
}
