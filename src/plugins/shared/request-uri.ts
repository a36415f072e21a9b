import type { Exchange } from '../../core/exchange/exchange.js';
import { withQuery } from '../../core/exchange/request-target.js';
import { fromBytes } from '../../core/exchange/url-encoding.js';

/** The whole URL that the client called, as text. */
export function requestUri({ scheme, headers, domain, rawPath, rawQuery }: Exchange): string {
  return fromBytes(`${scheme}://${headers.get('host') ?? domain}${withQuery(rawPath, rawQuery)}`);
}
