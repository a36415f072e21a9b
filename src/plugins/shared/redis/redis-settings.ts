import { type Fields, isBlank } from '../../../core/model/fields.js';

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

function parseNode(text: string, fields: Fields): RedisNode {
  const [, ipv6, name, digits = '6379'] = NODE.exec(text) ?? [];
  const host = ipv6 ?? name;
  const port = Number(digits);
  if (!host || port < 1 || port > 65535) throw fields.wrong('url', 'host:port, with ; between several');
  return { host, port };
}

/** Undefined when there is no `url`. */
export function parseRedisSettings(fields: Fields): RedisSettings | undefined {
  const addresses = fields.text('url').split(';');
  const nodes = addresses.filter((text) => !isBlank(text)).map((text) => parseNode(text.trim(), fields));
  if (nodes.length === 0) return undefined;
  const named = fields.text('mode');
  const mode = named === 'sentinel' || named === 'cluster' ? named : 'standalone';
  if (mode === 'standalone' && nodes.length > 1) throw fields.wrong('url', 'one address in standalone mode');
  const master = fields.text('master').trim();
  if (mode === 'sentinel' && master === '') throw fields.wrong('master', 'given in sentinel mode');
  const database = isBlank(fields.text('database')) ? 0 : fields.number('database', 0);
  if (!Number.isInteger(database) || database < 0) throw fields.wrong('database', 'a whole number, 0 or more');
  return { mode, url: fields.text('url').trim(), nodes, master, password: fields.text('password'), database };
}
