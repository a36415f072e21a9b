import type { IncomingMessage } from 'node:http';
import type { Exchange } from '../../core/exchange/exchange.js';
import { isFieldText, toHeaderValue } from '../../core/exchange/header-list.js';
import { withQuery } from '../../core/exchange/request-target.js';
import { nodeHeadersOf } from './node-request.js';

/** Shows `request` the exchange as it is now. The returned function copies back what has been edited since. */
export function lendRequest(exchange: Exchange, request: IncomingMessage): () => void {
  const url = withQuery(exchange.forwardPath || '/', exchange.query);
  const headers = nodeHeadersOf(exchange.headers);
  Object.assign(request, { url, headers: { ...headers }, rawHeaders: [...exchange.headers.raw] });

  return () => {
    const names = new Set([...Object.keys(headers), ...Object.keys(request.headers)]);
    const edited = [...names].filter((name) => request.headers[name] !== headers[name]);
    // A client must not be able to keep its own value alive under a spelling with underscores.
    for (const name of edited) exchange.headers.deleteSpellings(name);
    for (const name of edited) {
      for (const value of [request.headers[name] ?? []].flat().map(String)) {
        exchange.headers.appendBytes(name, isFieldText(value) ? value : toHeaderValue(value));
      }
    }
    if (request.url === url) return;
    const [, path = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '')!;
    exchange.forwardPath = path;
    exchange.query = query;
  };
}
