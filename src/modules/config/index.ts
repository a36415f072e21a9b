export { restoreConfig } from './bound-config.js';
export { ConfigContext } from './config-context.js';
export { ConfigModule } from './config.module.js';
export {
  Bool,
  type CheckContext,
  type ChecksItself,
  Choice,
  ConfigGroup,
  Duration,
  Int,
  List,
  Section,
  Size,
  Text,
  TextMap,
} from './decorators.js';
export { loadConfig } from './load-config.js';
export { type ConfigSnapshot, LoadedConfig } from './loaded-config.js';
export { regexFaults } from './regex-faults.js';
export { ManagementServerConfig } from './shared/management-server.config.js';
export { DEFAULT_NAMESPACE, NamespaceConfig } from './shared/namespace.config.js';
export { ServerConfig } from './shared/server.config.js';
export { servesTls, SniConfig } from './shared/sni.config.js';
export { SwitchConfig } from './shared/switch.config.js';
export type { Environment } from './sources/environment-source.js';
