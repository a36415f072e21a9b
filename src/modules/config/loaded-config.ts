import { ConfigContext } from './config-context.js';
import type { ConfigClass } from './decorators.js';
import type { Environment } from './sources/environment-source.js';
import type { Source } from './sources/source.js';

/** What a configuration was bound from, as plain data. It holds secrets. */
export interface ConfigSnapshot {
  readonly file: string;
  /** Weakest first. */
  readonly sources: readonly Source[];
  readonly env: Environment;
}

/**
 * The whole configuration, bound and validated. It is for the code that runs before Nest's container exists, and it
 * cannot be injected: a service injects its own group.
 */
export abstract class LoadedConfig extends ConfigContext {
  /** Unknown keys, keys with no effect and the classes' own warnings, each as one line. */
  abstract readonly warnings: readonly string[];
  /** The same, with all the keys that have no effect in one line. */
  abstract readonly briefWarnings: readonly string[];

  abstract get<T extends object>(group: ConfigClass<T>): T;

  /** For `restoreConfig` in another process. It survives JSON and `structuredClone`. */
  abstract snapshot(): ConfigSnapshot;
}
