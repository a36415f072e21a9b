import type { ConfigClass } from './decorators.js';
import type { Source } from './sources/source.js';

/** What a configuration was bound from, as plain data. It holds secrets. */
export interface ConfigSnapshot {
  readonly file: string;
  /** Weakest first. */
  readonly sources: readonly Source[];
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** The bound and validated configuration. */
export abstract class LoadedConfig {
  /** The absolute path of the main file. */
  abstract readonly file: string;
  /** Unknown keys, keys with no effect and the classes' own warnings, each as one line. */
  abstract readonly warnings: readonly string[];
  /** The same, with all the keys that have no effect in one line. */
  abstract readonly briefWarnings: readonly string[];
  abstract get<T extends object>(group: ConfigClass<T>): T;
  /** By dotted key: the bound value of a known key, else the text of any other, else undefined. */
  abstract setting(key: string): unknown;
  /** Relative paths and `classpath:` mean beside the config file. */
  abstract resolvePath(path: string): string;
  /** For `restoreConfig` in another process. It survives JSON and `structuredClone`. */
  abstract snapshot(): ConfigSnapshot;
}
