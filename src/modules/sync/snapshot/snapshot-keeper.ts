import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { describeError } from '../../../common/control-plane/keep-trying.js';
import { GROUPS } from '../../../core/model/records.js';
import type { Logger } from '../../../core/plugin/logger.js';
import type { SourceRunner } from '../source-runner.js';
import { formatSnapshot, parseSnapshot, type SavedSource, type Snapshot } from './snapshot-format.js';
import { writeAtomically } from './write-atomically.js';

const SAVE_DELAY_MS = 200;
const RETRY_DELAY_MS = 10_000;
/** A large configuration that keeps changing spends about one part in twenty of the time on being saved. */
const REST_MS_PER_RECORD = 0.05;

const hasRecords = ({ records }: SavedSource): boolean => GROUPS.some((group) => records[group].length > 0);

/** Reads the snapshot file at start, and keeps it current. Nothing that goes wrong with it is more than a warning. */
export class SnapshotKeeper {
  /** A file that was not used. It is copied before it is first overwritten. */
  private unused?: Buffer;
  private mayWrite = true;
  private timer?: NodeJS.Timeout;
  private saving = Promise.resolve();
  private saved?: unknown[];
  private restUntil = 0;
  private lastFailure?: string;

  constructor(
    private readonly file: string,
    private readonly namespace: string,
    private readonly runners: readonly Pick<SourceRunner, 'spec' | 'held' | 'restore'>[],
    private readonly log: Logger,
  ) {}

  async restore(): Promise<void> {
    const bytes = await this.read();
    if (!bytes) return;
    const ignore = (reason: string): void => {
      this.unused = bytes;
      this.log.warn(`the snapshot ${this.file} ${reason}; that is not used, and is kept`);
    };
    let snapshot: Snapshot;
    try {
      snapshot = parseSnapshot(bytes.toString());
    } catch (error) {
      return ignore(describeError(error));
    }
    if (snapshot.namespace !== this.namespace) return ignore('is of another namespace');
    for (const saved of snapshot.sources) {
      const runner = this.runners.find(({ spec }) => spec.name === saved.source && spec.scope === saved.scope);
      if (!runner) {
        ignore('holds the records of another source');
        continue;
      }
      await runner.restore(saved.records, snapshot.savedAt);
      const savedAt = new Date(snapshot.savedAt).toISOString();
      this.log.warn(`serving the snapshot of ${savedAt}, which is stale until ${saved.source} answers`);
    }
  }

  saveSoon(): void {
    if (!this.mayWrite) return;
    const delayMs = Math.max(SAVE_DELAY_MS, this.restUntil - performance.now());
    this.timer ??= setTimeout(() => this.saveNext(), delayMs).unref();
  }

  async close(): Promise<void> {
    if (this.timer) this.saveNext();
    this.mayWrite = false;
    await this.saving;
  }

  private async read(): Promise<Buffer | undefined> {
    try {
      return await readFile(this.file);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
      this.mayWrite = false;
      this.log.warn(`the snapshot ${this.file} cannot be read (${code}); it is left alone, and none is saved`);
      return undefined;
    }
  }

  private saveNext(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.saving = this.saving
      .then(() => this.save())
      .catch((error: unknown) => {
        const failure = describeError(error);
        if (failure !== this.lastFailure) this.log.warn(`the snapshot ${this.file} cannot be saved: ${failure}`);
        this.lastFailure = failure;
        this.restUntil = performance.now() + RETRY_DELAY_MS;
        this.saveSoon();
      });
  }

  private async save(): Promise<void> {
    const startedAt = performance.now();
    const sources = this.runners
      .map((runner): SavedSource => ({ source: runner.spec.name, scope: runner.spec.scope, records: runner.held() }))
      .filter(hasRecords);
    // The store keeps the same object for a record that has not changed.
    const all = sources.flatMap(({ records }) => ([] as unknown[]).concat(...GROUPS.map((group) => records[group])));
    if (this.saved?.length === all.length && this.saved.every((record, index) => record === all[index])) return;
    const pieces = formatSnapshot({ namespace: this.namespace, savedAt: Date.now(), sources });
    this.restUntil = startedAt + all.length * REST_MS_PER_RECORD;

    if (this.unused) {
      const copy = `${this.file}.kept-${createHash('sha256').update(this.unused).digest('hex').slice(0, 8)}`;
      await writeAtomically(copy, this.unused);
      this.unused = undefined;
      this.log.info(`the snapshot that was not used is now ${copy}`);
    }
    await writeAtomically(this.file, pieces);
    this.saved = all;
    this.lastFailure = undefined;
  }
}
