import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { REDIS_FIELDS } from '../shared/redis/redis-settings.js';

const MIB = 2 ** 20;

/** The plugin's config, and the handle of a selector that has a store of its own. */
export const STORE_FIELDS = {
  cacheType: {
    kind: 'choice',
    choices: ['memory', 'redis'],
    default: 'memory',
    about: "Whether responses are kept in each worker's memory or in Redis.",
  },
  maxBytes: { kind: 'number', default: 32 * MIB, about: "The size of each worker's memory store, in bytes." },
  maxEntryBytes: { kind: 'number', default: MIB, about: 'The size of the largest response that is stored, in bytes.' },
  ...REDIS_FIELDS,
} as const satisfies HandleFields;

export const CACHE_RULE = {
  timeoutSeconds: {
    kind: 'number',
    default: 60,
    about: 'How long a response is kept, in seconds. With 0, nothing is cached.',
  },
} as const satisfies HandleFields;
