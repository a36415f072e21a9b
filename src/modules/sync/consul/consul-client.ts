import type { Agent } from 'node:http';
import { baseUrl, peerOf } from '../../../common/control-plane/addresses.js';
import { type CallOptions, httpCall, jsonOf, keepAliveAgent } from '../../../common/control-plane/http-call.js';
import { Fields } from '../../../core/model/fields.js';
import type { StoredValue } from '../stores/record-index.js';

/** Consul adds up to a sixteenth to each wait. */
const WAIT_JITTER = 17 / 16;

export interface Listing {
  /** Each key begins with a slash. */
  readonly values: Map<string, StoredValue>;
  /** Where the next blocking query starts. */
  readonly index: number;
  /** Consul says that its ACLs hide whatever no policy allows. Old versions never say so. */
  readonly deniesByDefault: boolean;
}

/** Consul does not show a key or a prefix. */
export class AccessDenied extends Error {}

function valuesOf(entries: unknown): Map<string, StoredValue> {
  if (!Array.isArray(entries)) throw new Error("Consul's listing is not a list");
  return new Map(
    entries.map((raw) => {
      const entry = new Fields(raw, "an entry of Consul's listing");
      if (!entry.has('Key')) throw entry.wrong('Key', 'text');
      const text = Buffer.from(entry.text('Value'), 'base64').toString();
      // Consul drops the leading slash that admin gives it.
      return [entry.text('Key').replace(/^\/?/, '/'), { text, order: entry.number('ModifyIndex', 0) }];
    }),
  );
}

/** The key/value API of one Consul agent. */
export class ConsulClient {
  private constructor(
    private readonly origin: string,
    private readonly signal: AbortSignal,
    private readonly silenceMs: number,
    private readonly agent: Agent,
  ) {}

  static async open(address: string, signal: AbortSignal, silenceMs: number): Promise<ConsulClient> {
    const { origin } = new URL(baseUrl(address, 8500));
    return new ConsulClient(origin, signal, silenceMs, await keepAliveAgent(origin, signal));
  }

  get peer(): string {
    return peerOf(this.origin);
  }

  /** Consul silently leaves out the keys that its ACLs hide. */
  list(prefix: string): Promise<Listing> {
    return this.get(prefix, '&recurse', { timeoutMs: this.silenceMs });
  }

  /** Lists once the index has passed `index`, or after `waitS` seconds. */
  listAfter(prefix: string, index: number, waitS: number): Promise<Listing> {
    const timeoutMs = this.silenceMs + Math.ceil(waitS * 1000 * WAIT_JITTER);
    return this.get(prefix, `&recurse&index=${index}&wait=${waitS}s`, { timeoutMs });
  }

  /** Unlike a listing, this is refused if the ACLs hide the key, whether or not it exists. */
  async read(key: string): Promise<StoredValue | undefined> {
    return (await this.get(key, '', { timeoutMs: this.silenceMs, agent: this.agent })).values.get(key);
  }

  private async get(key: string, query: string, options: CallOptions): Promise<Listing> {
    const path = key.split('/').map(encodeURIComponent).join('/');
    // Without `consistent`, a new leader may answer before it has applied its log, and so lack keys.
    const url = `${this.origin}/v1/kv${path}?consistent${query}`;
    const reply = await httpCall(url, { ...options, signal: this.signal, connectTimeoutMs: this.silenceMs });
    const what = `the read of ${key} at ${this.peer}`;
    if (reply.status === 403) throw new AccessDenied(`${what} was denied (HTTP 403); check Consul's ACLs`);
    const entries = reply.status === 404 ? [] : jsonOf(reply, what);
    // Without this header a 404 is some other server's, and must not be taken for an empty store.
    const index = Number(reply.headers['x-consul-index'] ?? NaN);
    if (!Number.isFinite(index)) throw new Error(`${what} came without X-Consul-Index (HTTP ${reply.status})`);
    const deniesByDefault = reply.headers['x-consul-default-acl-policy'] === 'deny';
    return { values: valuesOf(entries), index: Math.max(1, index), deniesByDefault };
  }
}
