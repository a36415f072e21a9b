import type { Exchange, HeadHook, Outcome } from '../../core/exchange/exchange.js';
import { type HeaderList, toHeaderValue } from '../../core/exchange/header-list.js';
import { compileRegex } from '../../core/patterns/safe-regex.js';
import type { AllowedOriginConfig, CrossConfig } from './cross.config.js';
import { addVary } from './vary.js';

const BUILT_IN_HEADERS = [
  'x-requested-with',
  'authorization',
  'Content-Type',
  'Authorization',
  'credential',
  'X-XSRF-TOKEN',
  'token',
  'username',
  'client',
  'ShenYu-Authorization',
];

const trimmed = (items: readonly string[]) => items.map((item) => item.trim()).filter(Boolean);
const joined = (items: readonly string[]) => [...new Set(trimmed(items.join().split(',')))].join();

function originTest(config: AllowedOriginConfig): (origin: string, scheme: Exchange['scheme']) => boolean {
  const domain = config.domain.trim();
  const subdomains = domain ? trimmed(config.prefixes).map((prefix) => prefix + config.spacer.trim() + domain) : [];
  const entries = [...subdomains, ...trimmed(config.origins)];
  const under = (scheme: string) => new Set(entries.map((one) => (one.includes('://') ? one : `${scheme}://${one}`)));
  const listed = { http: under('http'), https: under('https') };
  const regex = config.originRegex.trim() ? compileRegex(config.originRegex.trim()) : undefined;
  return (origin, scheme) => listed[scheme].has(origin) || regex?.matches(origin) === true;
}

function isOwnOrigin(origin: string, { scheme, headers }: Exchange): boolean {
  const plain = (text: string) => text.toLowerCase().replace(scheme === 'https' ? /:443$/ : /:80$/, '');
  return plain(origin) === plain(`${scheme}://${headers.get('host')}`);
}

/** The upstream's value wins, as in ShenYu. A browser refuses a header of one value when it comes twice. */
function setOnce(headers: HeaderList, name: string, ours: string): void {
  const theirs = headers.getAll(name);
  if (theirs.length === 1) return;
  const isList = name.endsWith('Headers') || name.endsWith('Methods');
  const value = theirs.length === 0 ? ours : isList ? joined(theirs) : theirs[0]!;
  headers.delete(name);
  if (value) headers.appendBytes(name, value);
}

/** Also for a request with no `Origin`, or a cache would give its answer to one that has. */
const varyByOrigin: HeadHook = (headers) => addVary(headers, 'Origin');

export function crossFilter(config: CrossConfig): (exchange: Exchange) => Outcome {
  const anyOrigin = config.allowedAnyOrigin || trimmed(config.allowedOrigin.origins).includes('*');
  const allows = anyOrigin ? () => true : originTest(config.allowedOrigin);
  const fixed = Object.entries({
    'Access-Control-Allow-Methods': joined(config.allowedMethods),
    'Access-Control-Allow-Headers': joined([...BUILT_IN_HEADERS, ...config.allowedHeaders]),
    'Access-Control-Expose-Headers': joined(config.allowedExpose),
    'Access-Control-Max-Age': config.maxAge.trim(),
    'Access-Control-Allow-Credentials': String(config.allowCredentials ?? !anyOrigin),
  }).map(([name, text]) => [name, toHeaderValue(text)] as const);

  return (exchange) => {
    exchange.onHead(varyByOrigin);
    const origin = exchange.headers.get('origin');
    if (origin === undefined || isOwnOrigin(origin, exchange)) return;
    if (allows(origin, exchange.scheme)) {
      exchange.onHead((headers) => {
        setOnce(headers, 'Access-Control-Allow-Origin', origin);
        for (const [name, value] of fixed) setOnce(headers, name, value);
      });
    }
    if (exchange.method === 'OPTIONS') return { status: 200 };
  };
}
