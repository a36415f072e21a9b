import type { Event, Stat } from 'node-zookeeper-client';
import { codeOf, NO_AUTH, NO_NODE, type ZooKeeperSession } from '../../../common/control-plane/zookeeper-session.js';
import type { NodeMirror } from './node-mirror.js';

const RETRIES_AT_ONCE = 20;
const RECHECKS_AT_ONCE = 50;

/** Gives the first entries and moves them to the end, so that calls go round the set. */
function nextOf(paths: Set<string>, count: number): string[] {
  const taken = [...paths].slice(0, count);
  for (const path of taken) if (paths.delete(path)) paths.add(path);
  return taken;
}

/** Follows one subtree, which need not exist yet. ZooKeeper's watches fire once, so each read sets the next. */
export class NodeWatcher {
  private readonly known = new Set<string>();
  /** A refused read sets no watch, and a change of an ACL fires none, so these nodes are polled. */
  private readonly refused = new Set<string>();
  private rereads = 0;

  /** `depth` is how far below `top` the values lie; without it, any node may have both a value and children. */
  constructor(
    private readonly session: ZooKeeperSession,
    private readonly top: string,
    private readonly depth: number | undefined,
    private readonly mirror: Pick<NodeMirror, 'write' | 'setRefused'>,
  ) {}

  /** False while a change that was announced is still being read. */
  get isCurrent(): boolean {
    return this.rereads === 0;
  }

  /** Resolves when the whole subtree has been read or refused. */
  async load(path = this.top): Promise<void> {
    this.known.add(path);
    const level = path.slice(this.top.length).split('/').length - 1;
    const hasValue = level >= (this.depth ?? 1);
    await Promise.all([hasValue && this.readValue(path), level !== this.depth && this.readChildren(path)]);
  }

  async retryRefused(): Promise<void> {
    const retry = async (path: string): Promise<void> => {
      this.refused.delete(path);
      await this.load(path);
      this.mirror.setRefused(path, this.refused.has(path));
    };
    await Promise.all(nextOf(this.refused, RETRIES_AT_ONCE).map(retry));
  }

  /**
   * Reads the next few nodes again. From 3.8.4 and 3.9.2 on, ZooKeeper uses up a watch without telling us if we may not
   * read its node at that moment, and nothing else would show what was missed.
   */
  async recheck(): Promise<void> {
    const paths = new Set([this.top, ...nextOf(this.known, RECHECKS_AT_ONCE)]);
    await Promise.all(Array.from(paths, (path) => this.load(path)));
  }

  private readonly onEvent = ({ name, path }: Event): void => {
    this.rereads++;
    this.reread(name, path).then(() => this.rereads--, this.session.fail);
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
      this.mirror.write(path, { text: data?.toString() ?? '', order: Number(stat.mzxid.readBigUInt64BE()) });
    } catch (error) {
      await this.onUnread(path, error);
    }
  }

  private async readChildren(path: string): Promise<void> {
    const { client, call } = this.session;
    let names: string[];
    try {
      [names] = await call<[string[], Stat]>((done) => client.getChildren(path, this.onEvent, done));
    } catch (error) {
      return this.onUnread(path, error);
    }
    const added = names.map((name) => `${path}/${name}`).filter((child) => !this.known.has(child));
    await Promise.all(added.map((child) => this.load(child)));
  }

  private async onUnread(path: string, error: unknown): Promise<void> {
    if (codeOf(error) === NO_AUTH) {
      this.refused.add(path);
      return this.mirror.setRefused(path, true);
    }
    if (codeOf(error) !== NO_NODE) throw error;
    this.known.delete(path);
    this.mirror.write(path, undefined);
    if (path === this.top) await this.awaitTop().catch((error: unknown) => this.onUnread(path, error));
  }

  private async awaitTop(): Promise<void> {
    const { client, call } = this.session;
    const [stat] = await call<[Stat | null]>((done) => client.exists(this.top, this.onEvent, done));
    if (stat) await this.load();
  }
}
