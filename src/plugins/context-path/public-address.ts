import type { Exchange } from '../../core/exchange/exchange.js';
import { outerPrefixOf } from '../../core/exchange/forwarded-prefix.js';

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i;
/** A trusted proxy may pass a client's header on, so the prefix must be a plain path. */
const PLAIN_PREFIX = /^(?:\/[\w.~%!$&'()*+=:@-]+)*$/;

/** Where the client thinks that the upstream is. */
export interface PublicAddress {
  readonly scheme: string;
  /** Such as `https://shop.example.com`. Empty when the request names no valid host. */
  readonly origin: string;
  /** What stands in front of the upstream's paths. It has no final slash. */
  readonly prefix: string;
}

/** A trusted proxy's `X-Forwarded-*` headers describe the client's request better than the request that it made to us. */
export function publicAddressOf(exchange: Exchange): PublicAddress {
  const { headers, isPeerTrusted, strippedPrefix = '' } = exchange;
  const claim = (name: string) => (isPeerTrusted && headers.get(`x-forwarded-${name}`)?.split(',')[0]!.trim()) || '';
  const scheme = /^https?$/i.test(claim('proto')) ? claim('proto').toLowerCase() : exchange.scheme;
  const host = HOST.exec(claim('host') || (headers.get('host') ?? ''));
  const port = host?.[1] === undefined && /^\d+$/.test(claim('port')) ? `:${claim('port')}` : '';
  const outerPrefix = isPeerTrusted ? outerPrefixOf(headers) : '';
  return {
    scheme,
    origin: (host && URL.parse(`${scheme}://${host[0]}${port}`)?.origin) ?? '',
    prefix: (PLAIN_PREFIX.test(outerPrefix) ? outerPrefix : '') + strippedPrefix,
  };
}
