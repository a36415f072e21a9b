import type { Sink } from '../source.js';
import { hasPluginKey } from '../stores/path-layout.js';
import type { PathTree, StoreConnection } from '../stores/path-tree.js';
import type { StoredValue } from '../stores/record-index.js';

const REFUSED = 'may not be read (NO_AUTH)';

/** The tree reports on a key's value under the key itself, and withdraws that report at the next write. */
const reportKey = (path: string): string => `the node ${path}`;

/**
 * Stands between ZooKeeper's nodes and the tree, so that a node which an ACL closes is not taken for a deleted one.
 * The tree keeps the last values at and below such a node.
 */
export class NodeMirror {
  /** What this session has read, and has not seen deleted. */
  private read = new Map<string, StoredValue>();
  /** What the tree was given. A removed value stays until the removal is confirmed, as its node may come back closed. */
  private given = new Map<string, StoredValue>();
  private readonly refused = new Set<string>();
  private reported = new Set<string>();
  private isConnected = false;
  private relisting?: NodeJS.Immediate;

  constructor(
    private readonly tree: PathTree,
    private readonly sink: Pick<Sink, 'reject' | 'accept'>,
  ) {}

  /** Starts a session. Nothing reaches the tree until `connect`. */
  begin(signal: AbortSignal): void {
    this.read = new Map();
    this.refused.clear();
    signal.addEventListener('abort', () => this.disconnect(), { once: true });
  }

  /** Throws if the tree in use has a closed node and was never read whole: what is missing may be a guard. */
  connect({ signal, isCurrent }: StoreConnection): void {
    const [closed] = this.reportRefusals();
    const root = this.rootInUse();
    const wasRead = root !== undefined && hasPluginKey(root, this.given.keys());
    if (closed && !wasRead) throw new Error(`${closed} ${REFUSED}`);
    const confirm = async (): Promise<boolean> => {
      if (!(await isCurrent()) || this.relisting) return false;
      this.given = this.listing();
      return true;
    };
    this.given = this.listing();
    this.tree.connect(this.given, { signal, isCurrent: confirm });
    this.isConnected = true;
  }

  /** No value means that ZooKeeper said that there is no such node. */
  write(path: string, value: StoredValue | undefined): void {
    if (value) this.read.set(path, value);
    else this.read.delete(path);
    if (!this.isConnected) return;
    if (value) this.given.set(path, value);
    this.tree.write(path, value);
  }

  /** Withdraw a refusal only when all below the node has been read again. */
  setRefused(path: string, isRefused: boolean): void {
    if (this.refused.has(path) === isRefused) return;
    this.refused[isRefused ? 'add' : 'delete'](path);
    if (this.isConnected) this.relisting ??= setImmediate(() => this.relist());
  }

  private disconnect(): void {
    this.isConnected = false;
    clearImmediate(this.relisting);
    this.relisting = undefined;
  }

  private relist(): void {
    this.relisting = undefined;
    this.reportRefusals();
    const listing = this.listing();
    for (const root of this.tree.rootPaths) this.tree.relist(root, listing);
  }

  private listing(): Map<string, StoredValue> {
    return new Map([...[...this.given].filter(([key]) => this.isClosed(key)), ...this.read]);
  }

  private isClosed(key: string): boolean {
    for (let path = key; path; path = path.slice(0, path.lastIndexOf('/'))) if (this.refused.has(path)) return true;
    return false;
  }

  /** ZooKeeper refuses only a node that exists, so a closed node stands for what lies below it. */
  private rootInUse(): string | undefined {
    const keys = [...this.read.keys(), ...Array.from(this.refused, (path) => `${path}/*`)];
    return this.tree.rootPaths.find((root) => hasPluginKey(root, keys));
  }

  /** Reports the closed nodes of the tree in use, and gives their paths. */
  private reportRefusals(): Set<string> {
    const root = this.rootInUse() ?? '/';
    const closed = new Set([...this.refused].filter((path) => path.startsWith(root)));
    for (const path of this.reported) if (!closed.has(path)) this.sink.accept(reportKey(path));
    for (const path of closed) this.sink.reject(reportKey(path), REFUSED);
    return (this.reported = closed);
  }
}
