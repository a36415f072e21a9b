import type { IKeyValue, IWatchResponse } from 'etcd3';
import { type EtcdSession, unlessDenied } from '../../../common/control-plane/etcd-session.js';
import { hasPluginKey } from '../stores/path-layout.js';
import type { StoredValue } from '../stores/record-index.js';

const valueOf = (kv: IKeyValue): StoredValue => ({ text: kv.value.toString(), order: Number(kv.mod_revision) });

/** Follows all keys under one root, and can tell whether its watch has delivered all that was written there. */
export class RootWatch {
  /** What the root holds, as far as the watch has told. Undefined until etcd has allowed a listing. */
  values?: Map<string, StoredValue>;
  private readonly range: { key: Buffer; range_end: Buffer };
  /** `values` has every write up to this revision. */
  private revision = 0n;

  constructor(
    private readonly session: EtcdSession,
    readonly path: string,
    private readonly onValue: (key: string, value: StoredValue | undefined) => void,
  ) {
    // `0` is the character after `/`.
    this.range = { key: Buffer.from(path), range_end: Buffer.from(`${path.slice(0, -1)}0`) };
  }

  get hasPlugins(): boolean {
    return hasPluginKey(this.path, this.values?.keys() ?? []);
  }

  /** Lists the root, and watches from the next revision. It does neither if the user's roles deny that. */
  async start(): Promise<void> {
    const { client, call, life, peer } = this.session;
    const listing = await call(() => client.kv.range(this.range)).catch(unlessDenied);
    if (!listing) return;
    const values = new Map(listing.kvs.map((kv) => [kv.key.toString(), valueOf(kv)]));
    this.revision = BigInt(listing.header.revision);

    // A stream keeps the token that it was opened with, so each root has its own.
    const stream = await call(() => client.watchClient.watch());
    stream.on('error', (error) => life.fail(new Error(`${peer}: ${error.message}`)));
    stream.on('end', () => life.fail(new Error(`${peer} ended the watch`)));
    life.onEnd(() => stream.cancel());
    stream.on('data', ({ canceled, cancel_reason: reason, events }: IWatchResponse) => {
      if (canceled) life.fail(new Error(`${peer} cancelled the watch: ${reason || 'its history was compacted'}`));
      if (life.ended) return;
      life.heard();
      for (const { type, kv } of events) {
        const [key, value] = [kv.key.toString(), type === 'Delete' ? undefined : valueOf(kv)];
        if (value) values.set(key, value);
        else values.delete(key);
        this.revision = BigInt(kv.mod_revision);
        this.onValue(key, value);
      }
    });
    stream.write({ create_request: { ...this.range, start_revision: String(this.revision + 1n) } });
    this.values = values;
  }

  /**
   * Whether the watch has delivered every write, or undefined if etcd denies the question. A watch can lag or stall while
   * reads are answered, and older releases answer a progress request ahead of the events. So this compares the data: the
   * root must hold no later write, and as many keys as are known here.
   */
  async isCurrent(): Promise<boolean | undefined> {
    const { client, call } = this.session;
    const { revision } = this;
    // To count, etcd reads only its index. To compare revisions it reads every value, which a quiet store is spared.
    const counted = await call(() => client.kv.range({ ...this.range, count_only: true })).catch(unlessDenied);
    if (!counted) return undefined;
    if (BigInt(counted.header.revision) <= revision) return true;

    const question = { ...this.range, keys_only: true, limit: 1, min_mod_revision: String(revision + 1n) };
    const reply = await call(() => client.kv.range(question)).catch(unlessDenied);
    if (!reply) return undefined;
    if (revision !== this.revision || reply.kvs.length > 0 || Number(reply.count) !== this.values?.size) return false;
    this.revision = BigInt(reply.header.revision);
    return true;
  }
}
