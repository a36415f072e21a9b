import { createHash } from 'node:crypto';
import { messageOf } from '../../../core/errors/gateway-error.js';
import type { RedisClient } from './redis-client.js';

export type RedisScript = (client: RedisClient, keys: string[], args: (string | number)[]) => Promise<unknown>;

/** Runs by its digest, and sends the text to a server that lacks it. */
export function redisScript(lua: string): RedisScript {
  const digest = createHash('sha1').update(lua).digest('hex');
  return (client, keys, args) =>
    client.evalsha(digest, keys.length, ...keys, ...args).catch((error: unknown) => {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return client.eval(lua, keys.length, ...keys, ...args);
    });
}
