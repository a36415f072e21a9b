import type { ClientRequest } from 'node:http';
import { sameName } from '../../../../core/exchange/header-list.js';
import type { HttpRequest } from '../../http-client.js';
import type { Call } from '../../pool/call.js';
import { byteLengthOf, isWhole } from '../../whole-body.js';
import { checkTarget } from '../check-target.js';

/** The body's length, unless it has to go in chunks: only those can be followed by trailers. */
function lengthOf({ body, trailers }: HttpRequest, stated: string | undefined): string | number | undefined {
  if (body === null || trailers?.length) return undefined;
  return isWhole(body) ? byteLengthOf(body) : stated;
}

/** Puts the call's own path and headers in place of those that http-proxy chose. Throws on one that cannot be sent. */
export function writeHead(outgoing: ClientRequest, { request, reuses }: Call): void {
  const { target, headers, body, acceptsTrailers } = request;
  checkTarget(target);
  outgoing.path = target;
  outgoing.shouldKeepAlive = reuses;

  let statedLength: string | undefined;
  for (const name of outgoing.getHeaderNames()) outgoing.removeHeader(name);
  for (let i = 0; i < headers.length; i += 2) {
    if (sameName(headers[i]!, 'content-length')) statedLength = headers[i + 1];
    else outgoing.appendHeader(headers[i]!, headers[i + 1]!);
  }
  const persistence = reuses ? 'keep-alive' : 'close';
  if (acceptsTrailers) outgoing.setHeader('te', 'trailers');
  outgoing.setHeader('connection', acceptsTrailers ? `${persistence}, TE` : persistence);

  const length = lengthOf(request, statedLength);
  if (body !== null && length === undefined) outgoing.setHeader('transfer-encoding', 'chunked');
  // Node throws on this header in a request without chunks.
  else outgoing.removeHeader('trailer');
  // The length goes last: Node re-encodes a Content-Disposition that follows one.
  if (length !== undefined) outgoing.setHeader('content-length', length);
  // The upstream may answer before a stream's first byte. `flushHeaders` would send the head's bytes as UTF-8.
  if (body !== null) outgoing.write('', 'latin1');
}
