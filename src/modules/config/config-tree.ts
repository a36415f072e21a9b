import { type ConfigClass, configGroups, keysOf } from './decorators.js';
import type { LoadedConfig } from './loaded-config.js';

type Branch = Record<string, unknown>;

const branchAt = (parent: Branch, name: string) => (parent[name] ??= {}) as Branch;

function copyInto(branch: Branch, of: ConfigClass, instance: Branch): void {
  for (const info of keysOf(of)) {
    if (info.type === 'section') copyInto(branchAt(branch, info.name), info.of, instance[info.name] as Branch);
    else branch[info.name] = instance[info.name];
  }
}

/** Every bound value under its usual name, as `ConfigService` holds them. */
export function configTree(config: LoadedConfig): Branch {
  const tree: Branch = {};
  for (const { of, prefixes } of configGroups()) {
    copyInto((prefixes[0] ?? '').split('.').reduce(branchAt, tree), of, config.get(of) as Branch);
  }
  return tree;
}

/** The reverse, for one class. */
export function instanceFrom(of: ConfigClass, branch: Branch): object {
  const instance = new of() as Branch;
  for (const info of keysOf(of)) {
    const value = branch[info.name];
    instance[info.name] = info.type === 'section' ? instanceFrom(info.of, value as Branch) : value;
  }
  return instance;
}
