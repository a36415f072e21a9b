import type { Event, Stat } from 'node-zookeeper-client';
import { NO_NODE, type ZooKeeperSession } from '../../../common/control-plane/zookeeper-session.js';
import type { StoredValue } from '../stores/record-index.js';

export interface NodeListener {
  readonly onValue: (path: string, value: StoredValue | undefined) => void;
  readonly onError: (error: Error) => void;
}

/** Follows one subtree, which need not exist yet. ZooKeeper's watches fire once, so each read sets the next. */
export class NodeWatcher {
  private readonly known = new Set<string>();
  private rereads = 0;

  /** `depth` is how far below `top` the values lie; without it, any node may have both a value and children. */
  constructor(
    private readonly session: ZooKeeperSession,
    private readonly top: string,
    private readonly depth: number | undefined,
    private readonly listener: NodeListener,
  ) {}

  /** False while a change that was announced is still being read. */
  get isCurrent(): boolean {
    return this.rereads === 0;
  }

  /** Resolves when the whole subtree has been read. */
  async load(path = this.top): Promise<void> {
    this.known.add(path);
    const level = path.slice(this.top.length).split('/').length - 1;
    const hasValue = level >= (this.depth ?? 1);
    await Promise.all([hasValue && this.readValue(path), level !== this.depth && this.readChildren(path)]);
  }

  private readonly onEvent = ({ name, path }: Event): void => {
    this.rereads++;
    this.reread(name, path).then(() => this.rereads--, this.listener.onError);
  };

  private reread(event: string, path: string): Promise<void> {
    if (event === 'NODE_CHILDREN_CHANGED') return this.readChildren(path);
    // A deleted node may be back already, in which case its parent's list of children shows no difference.
    return event === 'NODE_DATA_CHANGED' ? this.readValue(path) : this.load(path);
  }

  private async readValue(path: string): Promise<void> {
    const { client, call } = this.session;
    try {
      const [data, stat] = await call<[Buffer | undefined, Stat]>((done) => client.getData(path, this.onEvent, done));
      this.listener.onValue(path, { text: data?.toString() ?? '', order: Number(stat.mzxid.readBigUInt64BE()) });
    } catch (error) {
      await this.onMissing(path, error);
    }
  }

  private async readChildren(path: string): Promise<void> {
    const { client, call } = this.session;
    let names: string[];
    try {
      [names] = await call<[string[], Stat]>((done) => client.getChildren(path, this.onEvent, done));
    } catch (error) {
      return this.onMissing(path, error);
    }
    const added = names.map((name) => `${path}/${name}`).filter((child) => !this.known.has(child));
    await Promise.all(added.map((child) => this.load(child)));
  }

  private async onMissing(path: string, error: unknown): Promise<void> {
    if ((error as { code?: number }).code !== NO_NODE) throw error;
    this.known.delete(path);
    this.listener.onValue(path, undefined);
    if (path !== this.top) return;
    const { client, call } = this.session;
    const [stat] = await call<[Stat | null]>((done) => client.exists(path, this.onEvent, done));
    if (stat) await this.load();
  }
}
