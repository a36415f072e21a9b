import { type Fields, isBlank } from '../../../core/model/fields.js';
import type { HandleFields } from '../../../core/plugin/handle-fields.js';
import { Handle } from '../../../core/plugin/handle.js';

const POOL_FIELD = {
  kind: 'any',
  noEffect: true,
  about: "A setting of ShenYu's pool of Redis connections. Yugate sends all commands over one connection to each node.",
} as const;

export const REDIS_FIELDS = {
  url: {
    kind: 'text',
    about: "Redis's address as `host:port`. In sentinel or cluster mode, several addresses are separated by `;`.",
  },
  mode: {
    kind: 'choice',
    choices: ['standalone', 'sentinel', 'cluster'],
    default: 'standalone',
    about: 'How Redis is deployed.',
  },
  master: { kind: 'text', about: "The master's name. It is needed in sentinel mode." },
  password: { kind: 'text', about: "Redis's password." },
  database: { kind: 'number', default: 0, about: 'The number of the Redis database. A cluster has only database 0.' },
  maxIdle: POOL_FIELD,
  minIdle: POOL_FIELD,
  maxActive: POOL_FIELD,
  maxWait: POOL_FIELD,
} as const satisfies HandleFields;

export interface RedisNode {
  readonly host: string;
  readonly port: number;
}

export interface RedisSettings {
  readonly mode: 'standalone' | 'sentinel' | 'cluster';
  /** For the log; it holds no secret. */
  readonly url: string;
  readonly nodes: readonly RedisNode[];
  readonly master: string;
  readonly password: string;
  readonly database: number;
}

const NODE = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

function parseNode(text: string, fields: Handle<typeof REDIS_FIELDS>): RedisNode {
  const [, ipv6, name, digits = '6379'] = NODE.exec(text) ?? [];
  const host = ipv6 ?? name;
  const port = Number(digits);
  if (!host || port < 1 || port > 65535) throw fields.wrong('url', 'host:port, with ; between several');
  return { host, port };
}

/** Undefined when there is no `url`. */
export function parseRedisSettings(given: Fields): RedisSettings | undefined {
  const fields = new Handle(given, REDIS_FIELDS);
  const addresses = fields.text('url').split(';');
  const nodes = addresses.filter((text) => !isBlank(text)).map((text) => parseNode(text.trim(), fields));
  if (nodes.length === 0) return undefined;
  const mode = fields.choice('mode') ?? 'standalone';
  if (mode === 'standalone' && nodes.length > 1) throw fields.wrong('url', 'one address in standalone mode');
  const master = fields.text('master').trim();
  if (mode === 'sentinel' && master === '') throw fields.wrong('master', 'given in sentinel mode');
  const database = isBlank(given.text('database')) ? 0 : fields.number('database');
  if (!Number.isInteger(database) || database < 0) throw fields.wrong('database', 'a whole number, 0 or more');
  return { mode, url: fields.text('url').trim(), nodes, master, password: fields.text('password'), database };
}
