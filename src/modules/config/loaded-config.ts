import type { ConfigClass } from './decorators.js';

/** The bound and validated configuration. */
export abstract class LoadedConfig {
  /** The absolute path of the main file. */
  abstract readonly file: string;
  /** Unknown keys, keys with no effect and the classes' own warnings, each as one line. */
  abstract readonly warnings: readonly string[];
  abstract get<T extends object>(group: ConfigClass<T>): T;
  /** By dotted key: the bound value of a known key, else the text of any other, else undefined. */
  abstract setting(key: string): unknown;
  /** Relative paths and `classpath:` mean beside the config file. */
  abstract resolvePath(path: string): string;
}
