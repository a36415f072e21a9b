import { Injectable } from '@nestjs/common';
import type { Exchange, HeadHook, Outcome } from '../../core/exchange/exchange.js';
import { type HeaderList, toHeaderValue } from '../../core/exchange/header-list.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { compileRegex } from '../../core/patterns/safe-regex.js';
import { type AllowedOriginConfig, CrossConfig } from './cross.config.js';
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
  const entries = [...subdomains, ...trimmed(config.origins)].map((entry) => entry.toLowerCase());
  const under = (scheme: string) => new Set(entries.map((one) => (one.includes('://') ? one : `${scheme}://${one}`)));
  const listed = { http: under('http'), https: under('https') };
  const regex = config.originRegex.trim() ? compileRegex(config.originRegex.trim()) : undefined;
  return (origin, scheme) => listed[scheme].has(origin.toLowerCase()) || regex?.matches(origin) === true;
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

/** A request with no `Origin` needs this too, or a cache would give its response to a request that has one. */
const varyByOrigin: HeadHook = (headers) => addVary(headers, 'Origin');

/** Answers CORS preflights, and adds the CORS headers to the responses for allowed origins. */
@Injectable()
export class CrossMiddleware implements FilterMiddleware {
  readonly name = 'cross';
  readonly enabled: boolean;
  private readonly allows: ReturnType<typeof originTest>;
  private readonly fixedHeaders: readonly (readonly [name: string, value: string])[];

  constructor(config: CrossConfig) {
    const anyOrigin = config.allowedAnyOrigin || trimmed(config.allowedOrigin.origins).includes('*');
    this.enabled = config.enabled;
    this.allows = anyOrigin ? () => true : originTest(config.allowedOrigin);
    this.fixedHeaders = Object.entries({
      'Access-Control-Allow-Methods': joined(config.allowedMethods),
      'Access-Control-Allow-Headers': joined([...BUILT_IN_HEADERS, ...config.allowedHeaders]),
      'Access-Control-Expose-Headers': joined(config.allowedExpose),
      'Access-Control-Max-Age': config.maxAge.trim(),
      'Access-Control-Allow-Credentials': String(config.allowCredentials ?? !anyOrigin),
    }).map(([name, text]) => [name, toHeaderValue(text)]);
  }

  use(exchange: Exchange): Outcome {
    exchange.onHead(varyByOrigin);
    const origin = exchange.headers.get('origin');
    if (origin === undefined || isOwnOrigin(origin, exchange)) return;
    if (this.allows(origin, exchange.scheme)) {
      exchange.onHead((headers) => {
        setOnce(headers, 'Access-Control-Allow-Origin', origin);
        for (const [name, value] of this.fixedHeaders) setOnce(headers, name, value);
      });
    }
    if (exchange.method === 'OPTIONS') return { status: 200 };
  }
}
