import { Injectable } from '@nestjs/common';
import type { Bundle } from '../../common/threads/bundle.js';
import { GatewayEvents, Log } from '../runtime/index.js';
import type { ExtensionStatus, LoadResult, Version } from './extension-topics.js';

/** The name under which a fault of the folder itself is reported. */
export const FOLDER = '.';

interface Entry {
  /** What a worker that starts now is given. */
  version?: Version;
  /** While there is one, each scan tries the file again: the cause may lie outside it. */
  error?: string;
  /** The name of the plugin that failed, if the file got far enough to tell. */
  plugin?: string;
}

export interface Failure extends Pick<Entry, 'plugin'> {
  readonly file: string;
}

/** What the primary knows of each file. It reports a change once, however many workers and scans see it. */
@Injectable()
export class ExtensionStates {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly log: Log,
    private readonly events: GatewayEvents,
  ) {}

  files(): string[] {
    return [...this.entries.keys()];
  }

  versions(): Version[] {
    return [...this.entries.values()].flatMap(({ version }) => version ?? []);
  }

  failures(): Failure[] {
    return [...this.entries].flatMap(([file, { error, plugin }]) => (error === undefined ? [] : { file, plugin }));
  }

  isSettled(file: string, { id }: Bundle): boolean {
    const { version, error } = this.entries.get(file) ?? {};
    return version?.bundle.id === id && error === undefined;
  }

  accept(file: string, bundle: Bundle): void {
    this.entries.set(file, { version: { file, bundle } });
  }

  /** Takes in what a worker says of the accepted version. */
  record({ file, id, placement, error }: LoadResult): void {
    const entry = this.entries.get(file);
    if (entry?.version?.bundle.id !== id) return;
    if (error !== undefined) return this.fail(file, error, placement?.name);
    if (!placement || entry.version.placement) return;
    entry.version = { ...entry.version, placement };
    this.log.info(`Loaded the extension ${file}`, { plugin: placement.name, version: id });
  }

  fail(file: string, error: string, plugin?: string): void {
    const entry = this.entries.get(file) ?? {};
    if (entry.error === error) return;
    this.entries.set(file, { ...entry, error, plugin });
    const kept = entry.version?.placement ? '; the previous version stays' : '';
    const content = `The extension ${file} did not load: ${error}${kept}`;
    this.log.error(content);
    const labels = { component: 'gateway', extension: file };
    this.events.emit('alert', { title: 'Yugate-Plugin-Load-Failed', content, level: 1, labels });
  }

  forget(file: string): void {
    if (this.entries.get(file)?.version?.placement) this.log.info(`Removed the extension ${file}`);
    this.entries.delete(file);
  }

  status(): ExtensionStatus[] {
    return [...this.entries].flatMap(([file, { version, error }]) => {
      const running = version?.placement && { plugin: version.placement.name, version: version.bundle.id };
      return running || error !== undefined ? { file, ...running, error } : [];
    });
  }
}
