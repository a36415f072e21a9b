import { Injectable } from '@nestjs/common';
import type { Exchange, HeadHook, Outcome } from '../../core/exchange/exchange.js';
import { type HeaderList, isHeaderName, toHeaderValue } from '../../core/exchange/header-list.js';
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
const itemsIn = (lists: readonly string[]) => trimmed(lists.join().split(','));
const joined = (lists: readonly string[]) => [...new Set(itemsIn(lists))].join();

/** The lists that a preflight is answered with, and the request header in which the browser asks for each. */
const ASKED_IN: Readonly<Record<string, string>> = {
  'Access-Control-Allow-Methods': 'Access-Control-Request-Method',
  'Access-Control-Allow-Headers': 'Access-Control-Request-Headers',
};
const EXPOSE = 'Access-Control-Expose-Headers';
const NEVER_EXPOSED = /^(?:set-cookie2?$|access-control-)/i;

/** The names that a `*` in the CORS header `name` stands for in this response. Undefined where no browser reads it. */
function namesForStar(name: string, request: Exchange, response: HeaderList): string[] | undefined {
  const isPreflight = request.method === 'OPTIONS';
  if (name === EXPOSE) {
    return isPreflight ? undefined : Array.from(response, ([one]) => one).filter((one) => !NEVER_EXPOSED.test(one));
  }
  if (!isPreflight) return undefined;
  addVary(response, ASKED_IN[name]!);
  const asked = itemsIn(request.headers.getAll(ASKED_IN[name]!)).filter(isHeaderName);
  return asked.length > 0 ? asked : undefined;
}

function spellOutStar(list: string, names: readonly string[] | undefined): string {
  return names ? joined(list.split(',').flatMap((item) => (item === '*' ? names : item))) : list;
}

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
  /** The lists that hold a `*` although credentials are allowed. A browser then takes the `*` for a name. */
  private readonly starred: ReadonlySet<string>;

  constructor(config: CrossConfig) {
    const anyOrigin = config.allowedAnyOrigin || trimmed(config.allowedOrigin.origins).includes('*');
    const allowsCredentials = config.allowCredentials ?? !anyOrigin;
    this.enabled = config.enabled;
    this.allows = anyOrigin ? () => true : originTest(config.allowedOrigin);
    this.fixedHeaders = Object.entries({
      'Access-Control-Allow-Methods': joined(config.allowedMethods),
      'Access-Control-Allow-Headers': joined([...BUILT_IN_HEADERS, ...config.allowedHeaders]),
      [EXPOSE]: joined(config.allowedExpose),
      'Access-Control-Max-Age': config.maxAge.trim(),
      'Access-Control-Allow-Credentials': String(allowsCredentials),
    }).map(([name, text]) => [name, toHeaderValue(text)]);
    const lists = this.fixedHeaders.filter(([name]) => name in ASKED_IN || name === EXPOSE);
    const withStar = lists.filter(([, value]) => value.split(',').includes('*'));
    this.starred = new Set(allowsCredentials ? withStar.map(([name]) => name) : []);
  }

  use(exchange: Exchange): Outcome {
    exchange.onHead(varyByOrigin);
    const origin = exchange.headers.get('origin');
    if (origin === undefined || isOwnOrigin(origin, exchange)) return;
    if (this.allows(origin, exchange.scheme)) {
      exchange.onHead((headers) => {
        setOnce(headers, 'Access-Control-Allow-Origin', origin);
        for (const [name, value] of this.fixedHeaders) {
          const names = this.starred.has(name) ? namesForStar(name, exchange, headers) : undefined;
          setOnce(headers, name, spellOutStar(value, names));
        }
      });
    }
    if (exchange.method === 'OPTIONS') return { status: 200 };
  }
}
