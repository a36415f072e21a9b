import type { Plugin } from '../core/plugin/plugin.js';

export const guardPlugins = (): Plugin[] => [];
