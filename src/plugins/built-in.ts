import type { Plugin } from '../core/plugin/plugin.js';
import { capacityPlugins } from './capacity-plugins.js';
import { contextPathPlugin } from './context-path/context-path.plugin.js';
import { dividePlugin } from './divide/divide.plugin.js';
import { guardPlugins } from './guard-plugins.js';
import { trafficPlugins } from './traffic-plugins.js';
import { websocketPlugin } from './websocket/websocket.plugin.js';

/** New instances each time, since a plugin may keep state. */
export const builtInPlugins = (): Plugin[] => [
  contextPathPlugin(),
  dividePlugin(),
  websocketPlugin(),
  ...guardPlugins(),
  ...trafficPlugins(),
  ...capacityPlugins(),
];
