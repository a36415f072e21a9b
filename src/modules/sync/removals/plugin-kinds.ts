import { missingPlugin } from '../../../core/routing/missing-plugins.js';
import { builtInPlugins } from '../../../plugins/built-in.js';

const BUILT_IN_ROLES = new Map(builtInPlugins().map(({ name, role }) => [name, role]));
const ANSWER_BY_THEMSELVES = ['mock', 'redirect'];
const IN_USE = { hasSelectors: true, hasJar: false, isIgnored: false, isInFile: false };

/** Whether a selector of this plugin gives requests somewhere to go. */
export const makesRoutes = (pluginName: string): boolean =>
  BUILT_IN_ROLES.get(pluginName) === 'proxy' || ANSWER_BY_THEMSELVES.includes(pluginName);

/** Only the workers load extensions, so any plugin that is not known to be harmless counts as a guard here. */
export const mayBeGuard = (pluginName: string): boolean =>
  BUILT_IN_ROLES.has(pluginName)
    ? BUILT_IN_ROLES.get(pluginName) === 'guard'
    : missingPlugin(pluginName, IN_USE)?.standIn !== undefined;
