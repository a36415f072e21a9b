import { outerPrefixOf } from '../../core/exchange/forwarded-prefix.js';
import { HeaderList, sameName } from '../../core/exchange/header-list.js';
import { isHopByHop } from './hop-headers.js';
import type { OpenExchange } from './open-exchange.js';

const CLAIMS = ['forwarded', ...['for', 'proto', 'host', 'port', 'prefix'].map((name) => `x-forwarded-${name}`)];

/** Fields that route, frame or authorise a request have no place after its body (RFC 9110, 6.5.1). */
const NOT_A_TRAILER =
  /^(?:host|expect|authorization|cookie|forwarded|x[-_]forwarded[-_].*|content-(?:type|encoding))$/i;

/** Removes the forwarding headers of a peer that is not a trusted proxy. An upstream would believe that we set them. */
export function dropForwardingClaims(headers: HeaderList): void {
  if (headers.raw.some((text, i) => i % 2 === 0 && /forwarded/i.test(text)))
    CLAIMS.forEach((name) => headers.deleteSpellings(name));
}

/** The `X-Forwarded-Prefix` to send in place of the request's own. Undefined when that is to pass as it is. */
function forwardedPrefix({ strippedPrefix, path, forwardPath, headers, receivedPrefix }: OpenExchange) {
  // The rewrite plugin starts from the whole path, so it may have put the prefix back.
  if (strippedPrefix === '' || forwardPath === path) return undefined;
  // A value that a plugin has set wins, as it does for the other forwarded headers.
  if (headers.get('x-forwarded-prefix') !== receivedPrefix) return undefined;
  return receivedPrefix === undefined ? strippedPrefix : outerPrefixOf(headers) + strippedPrefix;
}

/** The headers of an upstream request, `host` first. */
export function upstreamHeaders(
  exchange: OpenExchange,
  authority: string,
  length: number | undefined,
  forwards: boolean,
) {
  const { raw } = exchange.headers;
  const sent = ['host', authority];
  const prefix = forwards ? forwardedPrefix(exchange) : undefined;
  let host: string | undefined;
  let hops = '';
  let hasProto = false;
  let hasHost = false;
  for (let i = 0; i < raw.length; i += 2) {
    const name = raw[i]!;
    const value = raw[i + 1]!;
    if (sameName(name, 'host')) host ??= value;
    else if (forwards && sameName(name, 'x-forwarded-for')) hops += `${value}, `;
    else if (prefix !== undefined && sameName(name, 'x-forwarded-prefix')) continue;
    else if (!isHopByHop(name) && !sameName(name, 'expect')) {
      hasProto ||= sameName(name, 'x-forwarded-proto');
      hasHost ||= sameName(name, 'x-forwarded-host');
      sent.push(name, value);
    }
  }
  if (exchange.preserveHost && host) sent[1] = host;
  if (forwards) {
    sent.push('X-Forwarded-For', hops + exchange.peerAddress);
    if (!hasProto) sent.push('X-Forwarded-Proto', exchange.scheme);
    if (!hasHost && host) sent.push('X-Forwarded-Host', host);
    if (prefix !== undefined) sent.push('X-Forwarded-Prefix', prefix);
  }
  if (length !== undefined) sent.push('content-length', String(length));
  return sent;
}

/** No plugin sees a request's trailers, so they may not repeat a header, which an upstream might let them overrule. */
export function upstreamTrailers(trailers: string[], headers: HeaderList): string[] {
  const headerNames = new Set(Array.from(headers, ([name]) => name.toLowerCase()));
  const sent: string[] = [];
  for (const [name, value] of new HeaderList(trailers)) {
    if (!isHopByHop(name) && !NOT_A_TRAILER.test(name) && !headerNames.has(name.toLowerCase())) sent.push(name, value);
  }
  return sent;
}
