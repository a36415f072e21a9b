import { isBlank } from '../../../core/model/fields.js';
import type { Group } from '../../../core/model/records.js';
import { QuietTimer } from '../quiet-timer.js';
import type { Cause } from '../source.js';
import { groupAt, rootsOf } from './path-layout.js';
import { publishStore, type StoreContext } from './publish-store.js';
import { RecordIndex, type StoredValue } from './record-index.js';

const BATCH_MS = 20;
/** In a store that is never quiet, how long writes and removals wait, as multiples of `settleMs`. */
const WRITE_WAIT = 5;
const REMOVAL_WAIT = 60;

export interface StoreConnection {
  /** Aborts when the connection ends. */
  readonly signal: AbortSignal;
  /** A round trip to the server: whether no news means that nothing was written. */
  readonly isCurrent: () => Promise<boolean>;
}

interface Root {
  readonly path: string;
  readonly index: RecordIndex;
  readonly pluginKeys: Set<string>;
}

interface Pending {
  readonly root: Root;
  readonly group: Group;
  readonly value?: StoredValue;
  readonly since: number;
}

/**
 * Turns the keys of ZooKeeper, etcd or Consul into changes. Admin refreshes by removing a subtree and writing it again
 * key by key, so from a removal on everything is held until selectors and rules have stopped moving.
 */
export class PathTree {
  private readonly roots: Root[];
  private readonly pending = new Map<string, Pending>();
  private readonly hold: QuietTimer;
  private batch?: NodeJS.Timeout;
  private published?: Root;
  private connection?: StoreConnection;
  /** What the connection found has not all been published yet. */
  private isFirstState = true;
  /** The hold has run out, and the server is being asked whether its quiet is real. */
  private confirming?: Promise<boolean>;

  constructor(
    private readonly context: StoreContext,
    private readonly settleMs: number,
  ) {
    this.roots = rootsOf(context.namespace).map((path) => ({
      path,
      index: new RecordIndex(context),
      pluginKeys: new Set(),
    }));
    this.hold = new QuietTimer(settleMs, settleMs * WRITE_WAIT, (wasQuiet) => void this.endHold(wasQuiet));
  }

  get rootPaths(): string[] {
    return this.roots.map(({ path }) => path);
  }

  /** Starts a connection with all that the store holds. If it ends in the middle of a refresh, that is not applied. */
  connect(listing: ReadonlyMap<string, StoredValue>, connection: StoreConnection): void {
    const { signal } = connection;
    signal.throwIfAborted();
    this.connection = connection;
    signal.addEventListener('abort', () => this.cancelTimers(), { once: true });
    this.pending.clear();
    // The first listing may itself have been read in the middle of a refresh.
    if (!this.published) this.hold.extend();
    for (const { path } of this.roots) this.relist(path, listing);
    this.isFirstState = !this.published || this.pending.size > 0;
  }

  /** `listing` has every key under `rootPath`. */
  relist(rootPath: string, listing: ReadonlyMap<string, StoredValue>): void {
    const known = new Set([...(this.rootOf(rootPath)?.index.keys() ?? []), ...this.pending.keys()]);
    for (const key of known) if (key.startsWith(rootPath) && !listing.has(key)) this.write(key, undefined);
    for (const [key, value] of listing) if (key.startsWith(rootPath)) this.write(key, value);
  }

  /** No value, or a blank one, removes the key. */
  write(key: string, given: StoredValue | undefined): void {
    const root = this.rootOf(key);
    const group = root && groupAt(root.path, key);
    if (!root || !group) return;
    const value = isBlank(given?.text) ? undefined : given;
    const waiting = this.pending.get(key);
    const current = waiting ? waiting.value : root.index.storedAt(key);
    if (current?.text === value?.text && current?.order === value?.order) return;

    this.pending.set(key, { root, group, value, since: performance.now() });
    const isHeld = this.hold.running || this.confirming !== undefined;
    if (!value || (isHeld && (group === 'SELECTOR' || group === 'RULE'))) {
      clearTimeout(this.batch);
      this.batch = this.confirming = undefined;
      this.hold.extend();
    } else if (!isHeld) {
      this.batch ??= setTimeout(() => this.flush(true), BATCH_MS).unref();
    }
  }

  private rootOf(key: string): Root | undefined {
    return this.roots.find(({ path }) => key.startsWith(path));
  }

  private cancelTimers(): void {
    this.hold.cancel();
    clearTimeout(this.batch);
    this.batch = this.confirming = undefined;
  }

  /** A link that dies between admin's removal and its rewrite is quiet too. */
  private async endHold(wasQuiet: boolean): Promise<void> {
    if (!wasQuiet || [...this.pending.values()].every(({ value }) => value)) return this.flush(wasQuiet);
    const confirming = (this.confirming = this.connection?.isCurrent().catch(() => false));
    const isCurrent = await confirming;
    if (this.confirming === confirming) this.flush(isCurrent === true);
  }

  private flush(wasQuiet: boolean): void {
    this.cancelTimers();
    const removableBefore = wasQuiet ? Infinity : performance.now() - this.settleMs * REMOVAL_WAIT;
    let cause: Cause | undefined;
    for (const [key, { root, group, value, since }] of this.pending) {
      if (!value && since > removableBefore) continue;
      this.pending.delete(key);
      if (group === 'RULE' && value && root.index.storedAt(key)?.text === value.text) cause = 'refresh';
      if (value) root.index.set(key, group, value);
      else root.index.delete(key);
      if (group === 'PLUGIN') root.pluginKeys[value ? 'add' : 'delete'](key);
    }
    if (this.pending.size > 0) this.hold.extend();

    // Never both roots: a site that was upgraded keeps its stale 2.6.1 tree.
    const root = this.roots.find(({ pluginKeys }) => pluginKeys.size > 0) ?? this.roots.at(-1)!;
    const changes = root === this.published ? root.index.takeChanges() : root.index.takeAll();
    this.published = root;
    publishStore(this.context, changes, root.pluginKeys.size > 0, { isFirst: this.isFirstState, cause });
    this.isFirstState &&= this.pending.size > 0;
  }
}
