import { nearest } from '../../../common/text/nearest.js';
import { knownKeys } from '../binding/known-keys.js';
import { foreignRowFor } from '../foreign/foreign-keys.js';
import { renamingFor } from '../foreign/renamed-keys.js';
import type { Entry, Source } from './source.js';

export type Environment = Readonly<Record<string, string | undefined>>;

const squash = (name: string) => name.toLowerCase().replace(/[-_.]/g, '');

export const variableFor = (key: string): string => key.replaceAll('-', '').replaceAll('.', '_').toUpperCase();

/** Kubernetes sets `SHENYU_METRICS_PORT=tcp://10.0.0.1:8090` for a Service called shenyu-metrics. */
const isServiceLink = (name: string, text: string) =>
  (name.endsWith('_PORT') && /^(tcp|udp|sctp):\/\//.test(text)) ||
  /_SERVICE_(HOST$|PORT(_|$))|_PORT_\d+_(TCP|UDP|SCTP)/.test(name);

/**
 * The key of a variable that Spring or an older ShenYu would have read, so that it is renamed or reported as a file's
 * key is. Names such as `SERVER_NAME` and `LOGGING_DIR` often belong to other programs, so they need a row in a table.
 */
function foreignKeyFor(name: string): string | undefined {
  const key = name.toLowerCase().replaceAll('_', '.');
  const row = foreignRowFor(key);
  const isForeign = row ? row.advice !== undefined : key.startsWith('spring.');
  return isForeign || renamingFor(key) ? key : undefined;
}

/**
 * An underscore may stand for a dot or for the break between two words, so variables are read against the known keys:
 * `SHENYU_HTTPCLIENT_KEEPALIVE` and `SHENYU_HTTPCLIENT_KEEP_ALIVE` are one. Other keys are looked up when asked for.
 */
export function environmentSource(env: Environment, warnings: string[]): Source {
  const known = knownKeys().filter(({ info }) => info.type !== 'section');
  const bySquashed = new Map(
    known.flatMap(({ spellings, info }) => spellings.map((key) => [squash(key), { key, info }])),
  );

  function keyFor(name: string): string | undefined {
    const words = name.split(/[_.]/).filter(Boolean);
    for (let length = words.length; length > 1; length--) {
      const found = bySquashed.get(squash(words.slice(0, length).join('')));
      const rest = words.slice(length).join('.').toLowerCase();
      if (found && rest === '') return found.key;
      if (found?.info.type === 'map' || found?.info.type === 'records') return `${found.key}.${rest}`;
      if (found?.info.type === 'list' && /^\d+$/.test(rest)) return `${found.key}.${rest}`;
    }
    return undefined;
  }

  const entries: Entry[] = [];
  for (const [name, text] of Object.entries(env)) {
    if (text === undefined || isServiceLink(name, text)) continue;
    const key = keyFor(name) ?? foreignKeyFor(name);
    const where = `environment variable ${name}`;
    if (key) entries.push({ key, text, where, literal: true });
    else if (/^(SHENYU|YUGATE)_/.test(name)) {
      const meant = nearest(
        name,
        known.map(({ key }) => variableFor(key)),
        2,
      );
      if (meant) warnings.push(`${where}: it sets no key; did you mean ${meant}?`);
    }
  }
  return entries;
}
