import { Fields } from '../../core/model/fields.js';
import type { RedisLink } from '../shared/redis/redis-link.js';
import type { CacheEntry, CacheStore } from './cache-store.js';

/** Not ShenYu's keys: its entries may be errors or private data. */
const PREFIX = 'yugate:cache:1:';

/** One value, so that no reader finds half an entry: a line of JSON, then the body. */
const encode = ({ body, ...head }: CacheEntry): Buffer =>
  Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), body]);

function decode(value: Buffer): CacheEntry | undefined {
  const end = value.indexOf('\n');
  try {
    const head = new Fields(JSON.parse(value.toString('utf8', 0, Math.max(0, end))));
    const headers = Object.fromEntries(head.pairs('headers'));
    return { headers, variant: head.text('variant'), body: value.subarray(end + 1) };
  } catch {
    // A damaged value is a miss, and the response then takes its place.
    return undefined;
  }
}

export class RedisStore implements CacheStore {
  constructor(
    private readonly link: RedisLink,
    readonly maxEntryBytes: number,
  ) {}

  async get(key: string): Promise<CacheEntry | undefined> {
    const value = await this.link.run(PREFIX + key, (client) => client.getBuffer(PREFIX + key));
    return value ? decode(value) : undefined;
  }

  set(key: string, entry: CacheEntry, ttlMs: number): void {
    void this.link.run(PREFIX + key, (client) => client.set(PREFIX + key, encode(entry), 'PX', ttlMs));
  }

  close(): void {
    this.link.close();
  }
}
