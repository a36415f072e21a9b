import type { Plugin } from '../core/plugin/plugin.js';
import { wafPlugin } from './waf/waf.plugin.js';

export const guardPlugins = (): Plugin[] => [wafPlugin()];
