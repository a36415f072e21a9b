import type { Environment } from './sources/environment-source.js';

/** What a service may need of the configuration besides its own group, which it injects. */
export abstract class ConfigContext {
  /** The absolute path of the main file. */
  abstract readonly file: string;
  /** The environment as it was when the configuration was loaded. */
  abstract readonly env: Environment;

  /** Resolves a path from the configuration. Relative paths and `classpath:` start at the main file's folder. */
  abstract resolvePath(path: string): string;

  /** Whether a source gives this known dotted key a value, even one that equals its default. */
  abstract isSet(key: string): boolean;

  /** For plugins, which have no group: the bound value of a known dotted key, or the text of any other. */
  abstract setting(key: string): unknown;
}
