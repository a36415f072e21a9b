import type { Exports } from '../../common/threads/bundle.js';
import { isObject } from '../../core/model/fields.js';
import type { Plugin } from '../../core/plugin/plugin.js';

const HOOKS = [
  'setup',
  'compileConfig',
  'compileSelector',
  'compileRule',
  'onRequest',
  'onUnmatched',
  'dispose',
] as const;
const ROLES: readonly unknown[] = ['guard', 'limiter', 'cache', 'proxy'];

type Check = [expected: string, test: (value: unknown) => boolean];

const isText = (value: unknown) => typeof value === 'string' && value.trim() !== '';
const FLAG: Check = ['true or false', (value) => typeof value === 'boolean'];
const FUNCTION: Check = ['a function', (value) => typeof value === 'function'];
const REQUIRED = ['name', 'order', 'onRequest'];
const CHECKS: Record<string, Check> = {
  name: ['text', isText],
  order: ['a number', Number.isFinite],
  role: [`one of ${ROLES.join(', ')}`, (value) => ROLES.includes(value)],
  rpcTypes: ['a list of text', (value) => Array.isArray(value) && value.every(isText)],
  upstreamProtocol: ['text', isText],
  global: FLAG,
  pure: FLAG,
  blocking: FLAG,
  skipsBlankRules: FLAG,
  ...Object.fromEntries(HOOKS.map((hook) => [hook, FUNCTION])),
};

/** What places a plugin in the chain. */
export type Placement = Pick<Plugin, 'name' | 'order' | 'role' | 'rpcTypes' | 'global'>;

export const placementOf = ({ name, order, role, rpcTypes, global }: Plugin): Placement => ({
  name,
  order,
  role,
  rpcTypes,
  global,
});

const isMeantAsPlugin = (value: unknown): value is Record<string, unknown> =>
  isObject(value) && ('onRequest' in value || ('name' in value && 'order' in value));

const isPluginClass = (value: unknown): value is new () => unknown =>
  typeof value === 'function' && isMeantAsPlugin(value.prototype);

/** CommonJS has its named exports on the default one, and compiled ESM its default there too. */
export function flatExports(exports: Exports): Exports {
  const inner = exports.default;
  return isObject(inner) && !isMeantAsPlugin(inner) ? { ...exports, ...(inner as Exports) } : exports;
}

/**
 * The default export as a plugin with its hooks bound, or undefined for a helper file.
 * It throws when the export was meant as a plugin and has the wrong shape.
 */
export function pluginOf(exports: Exports): Plugin | undefined {
  const main = flatExports(exports).default;
  if (Array.isArray(main) && main.some(isMeantAsPlugin)) throw new Error('a file must export one plugin, not a list');
  const found = isPluginClass(main) ? new main() : main;
  if (!isMeantAsPlugin(found)) return undefined;

  // Only `yugate validate` reads `fields`, so that is where their shape is checked.
  const plugin: Record<string, unknown> = found.fields === undefined ? {} : { fields: found.fields };
  const faults: string[] = [];
  for (const [key, [expected, test]] of Object.entries(CHECKS)) {
    const value = found[key];
    if (value === undefined && !REQUIRED.includes(key)) continue;
    if (!test(value)) faults.push(`${key} must be ${expected}`);
    plugin[key] = typeof value === 'function' ? value.bind(found) : value;
  }
  if (faults.length > 0) throw new Error(`the default export is not a plugin: ${faults.join('; ')}`);
  return plugin as unknown as Plugin;
}
