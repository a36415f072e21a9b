import type { LoadedConfig } from '../../config/loaded-config.js';
import { SwitchConfig } from '../../filter/filter.config.js';
import { LocalKey } from '../../local/local-key.js';
import { LocalConfig, SampleKeyConfig } from '../../local/local.config.js';
import { ServerConfig } from '../../config/shared/server.config.js';
import type { Filter } from '../../proxy/request-pipeline.js';
import { isDump, isPageFile } from '../../local/own-paths.js';

/** Decides as the gate of the gateway's own paths does. That one needs the controllers, and raises an alert as it refuses. */
export function ownPathsFilter(config: LoadedConfig): Filter {
  const local = config.get(LocalConfig);
  const key = new LocalKey(local, config.get(ServerConfig), config.get(SampleKeyConfig));
  const hasLocalApi = local.enabled && config.get(SwitchConfig).local;
  return ({ path, headers }) => {
    if (key.isSet && isPageFile(path)) return { internalPath: path };
    const isKeyed = path.startsWith('/shenyu/')
      ? hasLocalApi
      : key.isSet && (path.startsWith('/yugate/') || isDump(path));
    return isKeyed ? (key.refusalOf(headers.get('localkey')) ?? { internalPath: path }) : undefined;
  };
}
