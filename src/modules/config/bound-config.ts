import { dirname, resolve } from 'node:path';
import { ConfigError } from '../../common/config-error.js';
import { Binder } from './binding/binder.js';
import { knownKeys } from './binding/known-keys.js';
import { findStrayKeys } from './binding/stray-keys.js';
import { type CheckContext, type ConfigClass, configGroups } from './decorators.js';
import { warnOfForeignKeys } from './foreign/ignored-keys.js';
import { type ConfigSnapshot, LoadedConfig } from './loaded-config.js';
import type { Environment } from './sources/environment-source.js';
import { Settings } from './sources/settings.js';
import { canonical } from './sources/source.js';

interface Findings {
  readonly faults: readonly string[];
  readonly warnings: readonly string[];
}

const place = (line: string) => line.split(': ', 1)[0] ?? '';
const inFileOrder = (lines: readonly string[]) =>
  [...new Set(lines)].sort((a, b) => place(a).localeCompare(place(b), 'en', { numeric: true }));

export class BoundConfig extends LoadedConfig {
  readonly file: string;
  readonly env: Environment;
  readonly warnings: readonly string[] = [];
  readonly briefWarnings: readonly string[] = [];
  private readonly settings: Settings;
  private readonly binder: Binder;
  private readonly instances = new Map<ConfigClass, object>();

  /** `found` is what reading the sources turned up. Without it, the inputs are taken to have been checked before. */
  constructor(
    private readonly inputs: ConfigSnapshot,
    found?: Findings,
  ) {
    super();
    this.file = inputs.file;
    this.env = inputs.env;
    this.settings = new Settings(inputs.sources, inputs.env);
    const context: CheckContext = {
      resolvePath: (path) => this.resolvePath(path),
      get: (group) => this.get(group),
      isSet: (key) => this.isSet(key),
    };
    this.binder = new Binder(this.file, this.settings, context, found !== undefined);
    for (const group of configGroups()) this.instances.set(group.of, this.binder.bind(group));
    if (!found) return;

    const stray = findStrayKeys(inputs.sources, this.settings);
    const ignored = warnOfForeignKeys(stray.foreign, this.settings, this.binder.values);
    const faults = inFileOrder([...found.faults, ...this.binder.faults, ...stray.faults]);
    const warnings = inFileOrder([...found.warnings, ...this.binder.warnings, ...stray.warnings, ...ignored]);
    if (faults.length > 0) throw new ConfigError(faults, warnings);

    const idle = knownKeys().flatMap(({ key, info }) => {
      const entry = this.binder.origins.get(key);
      return entry && info.noEffect ? { key, line: `${entry.where}: ${key} has no effect: ${info.noEffect}` } : [];
    });
    const idleNames = [...new Set(idle.map(({ key }) => key.slice(key.lastIndexOf('.') + 1)))].join(', ');
    const summary = `Keys that are set and have no effect (yugate validate says why): ${idleNames}`;
    this.warnings = [...warnings, ...inFileOrder(idle.map(({ line }) => line))];
    this.briefWarnings = idle.length > 0 ? [...warnings, summary] : warnings;
  }

  get<T extends object>(of: ConfigClass<T>): T {
    const instance = this.instances.get(of);
    if (!instance)
      throw new Error(`${of.name} is not a @ConfigGroup that was imported before the configuration loaded`);
    return instance as T;
  }

  isSet(key: string): boolean {
    return [...this.binder.origins.keys()].some((known) => canonical(known) === canonical(key));
  }

  setting(key: string): unknown {
    if (this.binder.values.has(canonical(key))) return this.binder.values.get(canonical(key));
    const entry = this.settings.any(key);
    return (entry && this.settings.expanded(entry)) || undefined;
  }

  resolvePath(path: string): string {
    return resolve(dirname(this.file), path.replace(/^classpath\*?:\/*|^file:(\/\/)?/, ''));
  }

  snapshot(): ConfigSnapshot {
    return this.inputs;
  }
}

/** The configuration that another process loaded, whatever has become of its files since. */
export const restoreConfig = (snapshot: ConfigSnapshot): LoadedConfig => new BoundConfig(snapshot);
