export { ExtPluginModule } from './ext-plugin.module.js';
export { type InspectedExtensions, inspectExtensions } from './inspect-extensions.js';
