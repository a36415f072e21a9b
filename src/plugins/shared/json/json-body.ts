import type { Body, Exchange, UpstreamResponse } from '../../../core/exchange/exchange.js';
import type { HeaderList } from '../../../core/exchange/header-list.js';
import type { Json } from './json.js';
import { parseJson } from './parse-json.js';

/** A request or a response. */
export interface Message {
  readonly headers: HeaderList;
  readonly body: Body;
}

const CHARSET = /(?<=;\s{0,8}charset="?)[\w.:-]+/i;
const DIGESTS = ['content-md5', 'digest', 'content-digest', 'repr-digest'];

/** Decodes by the charset in `Content-Type`, or as UTF-8, and drops a byte order mark. */
export function textOf(bytes: Buffer, headers: HeaderList): string {
  const charset = CHARSET.exec(headers.get('content-type') ?? '')?.[0];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

export const jsonOf = (bytes: Buffer, headers: HeaderList): Json | undefined => parseJson(textOf(bytes, headers));

/** Replaces a body, and mends the headers that described the old bytes. */
export function replaceBody({ headers, body }: Message, bytes: Buffer): void {
  body.replace(bytes);
  for (const name of DIGESTS) headers.delete(name);
  const etag = headers.get('etag');
  if (etag?.startsWith('"')) {
    headers.delete('etag');
    headers.appendBytes('ETag', `W/${etag}`);
  }
}

export function replaceText(message: Message, text: string): void {
  replaceBody(message, Buffer.from(text));
  const type = message.headers.get('content-type') ?? '';
  if (!/^utf-8$/i.test(CHARSET.exec(type)?.[0] ?? 'utf-8')) {
    message.headers.set('Content-Type', type.replace(CHARSET, 'UTF-8'));
  }
}

/** Otherwise a client could ask for a part of the body, or an encoding that we cannot read, and get it unedited. */
export function askForReadableResponse({ headers }: Exchange): void {
  headers.delete('range');
  headers.delete('if-range');
  if (!headers.has('accept-encoding')) return;
  const offers = headers.getAll('accept-encoding').flatMap((line) => line.split(','));
  const readable = offers.filter((offer) => /^\s*(gzip|deflate|br)\s*(;|$)/i.test(offer));
  headers.set('Accept-Encoding', readable.join(',').trim() || 'identity');
}

export const hasNoBody = (status: number): boolean => status < 200 || status === 204 || status === 304;

/** The bytes of a response that is to be edited; undefined when it has none. */
export async function readForEditing(exchange: Exchange, response: UpstreamResponse): Promise<Buffer | undefined> {
  if (hasNoBody(response.status)) return undefined;
  if (exchange.method === 'HEAD') {
    // It is the length of the unedited body.
    response.headers.delete('content-length');
    return undefined;
  }
  const bytes = await response.body.read();
  return bytes.length > 0 ? bytes : undefined;
}
