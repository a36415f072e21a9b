export { GIVEN_PLUGINS, PluginRegistry } from './plugin-registry.js';
export { RecordStore } from './record-store.js';
export { Router } from './router.js';
export { IgnoredPluginsConfig, pluginOptions, PluginSwitchesConfig } from './routing.config.js';
export { RoutingModule } from './routing.module.js';
export { UpstreamRegistry } from './upstream-registry.js';
