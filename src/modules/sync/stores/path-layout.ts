import type { Group } from '../../../core/model/records.js';
import { DEFAULT_NAMESPACE } from '../../config/index.js';

/** The branches under a root, and how many segments below each its records lie. Metadata lies at any depth. */
export const BRANCHES: ReadonlyMap<string, { readonly group: Group; readonly depth?: number }> = new Map([
  ['plugin', { group: 'PLUGIN', depth: 1 }],
  ['selector', { group: 'SELECTOR', depth: 2 }],
  ['rule', { group: 'RULE', depth: 2 }],
  ['auth', { group: 'APP_AUTH', depth: 1 }],
  ['metaData', { group: 'META_DATA' }],
  ['proxySelectorData', { group: 'PROXY_SELECTOR', depth: 2 }],
  ['discoveryUpstream', { group: 'DISCOVER_UPSTREAM', depth: 2 }],
]);

/** Where admin 2.7 publishes and then, for the default namespace, where 2.6.1 does. Each ends with a slash. */
export const rootsOf = (namespace: string): string[] => [
  `/${namespace}/shenyu/`,
  ...(namespace === DEFAULT_NAMESPACE ? ['/shenyu/'] : []),
];

/** Undefined for a directory, and for the other data that shares the tree. */
export function groupAt(root: string, key: string): Group | undefined {
  const [name = '', ...below] = key.slice(root.length).split('/');
  const branch = BRANCHES.get(name);
  return branch && below.length >= (branch.depth ?? 1) ? branch.group : undefined;
}

/** Whether any of `keys` is that of a plugin under `root`. */
export function hasPluginKey(root: string, keys: Iterable<string>): boolean {
  for (const key of keys) if (key.startsWith(root) && groupAt(root, key) === 'PLUGIN') return true;
  return false;
}
