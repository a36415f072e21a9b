import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import { Fields, isBlank, isObject } from '../../core/model/fields.js';
import { Handle } from '../../core/plugin/handle.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import type { CompileScope, Match, Plugin } from '../../core/plugin/plugin.js';
import { RedisLink } from '../shared/redis/redis-link.js';
import { parseRedisSettings } from '../shared/redis/redis-settings.js';
import { whenReady } from '../shared/when-ready.js';
import { keyOf, variantOf } from './cache-key.js';
import type { CacheStore } from './cache-store.js';
import { CACHE_RULE, STORE_FIELDS } from './cache.fields.js';
import { MemoryStore } from './memory-store.js';
import { RedisStore } from './redis-store.js';
import { recordResponse } from './response-recorder.js';

interface CacheRule {
  readonly id: string;
  readonly ttlMs: number;
}

function bytes(store: Handle<typeof STORE_FIELDS>, name: 'maxBytes' | 'maxEntryBytes'): number {
  const value = store.number(name);
  if (!Number.isSafeInteger(value) || value < 1) throw store.wrong(name, 'a whole number of bytes, 1 or more');
  return value;
}

const isPlainGet = ({ method, rpcType, body, headers }: Exchange): boolean =>
  method === 'GET' && rpcType !== 'websocket' && !body.present && !headers.has('range');

export class CachePlugin implements Plugin<CacheStore, CacheRule, CacheStore | undefined> {
  readonly name = 'cache';
  readonly order = 10;
  readonly role = 'cache';
  readonly fields = { config: STORE_FIELDS, selector: STORE_FIELDS, rule: CACHE_RULE };
  private context!: PluginContext;

  setup(context: PluginContext): void {
    this.context = context;
  }

  compileConfig(config: Fields, scope: CompileScope): CacheStore {
    const store = this.storeOf(config);
    scope.onRelease(() => store.close());
    return store;
  }

  /** A handle with a `url` gives the selector a store of its own. */
  compileSelector(handle: unknown, scope: CompileScope): CacheStore | undefined {
    if (!isObject(handle)) return undefined;
    const fields = new Fields(handle, 'handle');
    return isBlank(new Handle(fields, STORE_FIELDS).text('url')) ? undefined : this.compileConfig(fields, scope);
  }

  compileRule(fields: Fields, { id }: CompileScope): CacheRule {
    const handle = new Handle(fields, CACHE_RULE);
    const seconds = handle.number('timeoutSeconds');
    if (seconds < 0) throw handle.wrong('timeoutSeconds', '0 or more');
    return { id, ttlMs: Math.ceil(Math.min(seconds, 2 ** 31) * 1000) };
  }

  onRequest(
    exchange: Exchange,
    match: Match<CacheStore, CacheRule, CacheStore | undefined>,
  ): Outcome | Promise<Outcome> {
    const { id, ttlMs } = match.rule;
    if (ttlMs === 0 || !isPlainGet(exchange) || exchange.isConnectionSignedIn) return undefined;
    const store = match.selector ?? match.config;
    const key = keyOf(id, exchange);
    return whenReady(store.get(key), (entry): Outcome => {
      if (entry && entry.variant === variantOf(entry.headers.Vary, exchange.headers)) {
        return { status: 200, headers: entry.headers, body: entry.body };
      }
      recordResponse(exchange, store.maxEntryBytes, (fresh) => store.set(key, fresh, ttlMs));
    });
  }

  private storeOf(fields: Fields): CacheStore {
    const store = new Handle(fields, STORE_FIELDS);
    const maxEntryBytes = bytes(store, 'maxEntryBytes');
    const type = store.text('cacheType').trim() || STORE_FIELDS.cacheType.default;
    if (type === 'memory') return new MemoryStore(bytes(store, 'maxBytes'), maxEntryBytes);
    if (type !== 'redis') throw store.wrong('cacheType');
    const redis = parseRedisSettings(fields);
    if (!redis) throw store.wrong('url', 'given when cacheType is redis');
    return new RedisStore(new RedisLink(redis, () => this.context.log, 'cache asks the upstream'), maxEntryBytes);
  }
}
