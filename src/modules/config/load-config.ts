import { resolve } from 'node:path';
import { BoundConfig } from './bound-config.js';
import { renameOldKeys } from './foreign/rename-old-keys.js';
import type { LoadedConfig } from './loaded-config.js';
import { argumentSource, overrideSource } from './sources/argument-source.js';
import { type Environment, environmentSource } from './sources/environment-source.js';
import { fileSources } from './sources/file-sources.js';
import { Settings } from './sources/settings.js';

export interface LoadOptions {
  /** YAML, JSON or `.properties`. */
  readonly file: string;
  /** Those of the form `--a.b=value` are read. */
  readonly args?: readonly string[];
  /** `process.env` unless given. */
  readonly env?: Environment;
  /** Dotted keys, which win over everything else. */
  readonly overrides?: Readonly<Record<string, unknown>>;
}

/** Binds every group whose file has been imported. Throws a `ConfigError` that holds all the faults. */
export function loadConfig({ file: path, args = [], env = process.env, overrides }: LoadOptions): LoadedConfig {
  const file = resolve(path);
  const faults: string[] = [];
  const warnings: string[] = [];
  const stronger = [environmentSource(env, warnings), argumentSource(args, faults), overrideSource(overrides)];
  const written = [...fileSources(file, stronger, env, warnings), ...stronger];
  const settings = new Settings(written, env);
  const sources = written.map((source) => renameOldKeys(source, settings, warnings));
  return new BoundConfig({ file, sources, env: { ...env } }, { faults, warnings });
}
