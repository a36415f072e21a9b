export { ExtPluginModule } from './ext-plugin.module.js';
