import { isIP } from 'node:net';
import { isHeaderName, toHeaderValue } from '../../../core/exchange/header-list.js';
import { FieldError, type Fields } from '../../../core/model/fields.js';

const MOST_BYTES = 64 * 1024;
const ABSOLUTE = /^(http|ws)(s?):\/\/(?:[^/?#]*@)?([^/?#]+)(.*)$/is;

/** A request as the listener would hand it on: text has one character for each byte. */
export interface ExplainRequest {
  readonly method: string;
  readonly target: string;
  /** Names and values in turn. */
  readonly headers: string[];
  readonly peerAddress: string;
  /** Absent unless the target was a whole URL. */
  readonly scheme: 'http' | 'https' | undefined;
}

function headerOf(line: string, index: number): [string, string] {
  const colon = line.indexOf(':');
  const name = line.slice(0, Math.max(colon, 0)).trim();
  if (!isHeaderName(name)) throw new FieldError(`header ${index + 1} must be like "x-tier: gold"`);
  return [name, toHeaderValue(line.slice(colon + 1).trim())];
}

/** Escapes what a browser would, and drops the fragment. */
const asSent = (target: string): string =>
  target
    .replace(/#.*/s, '')
    .replace(/[^\x21-\x7e]+/g, (text) => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&'));

/** Reads `{ method, target, headers, peerAddress }`. Throws a `FieldError`. */
export function parseExplainRequest(fields: Fields): ExplainRequest {
  const [method, given, lines] = [fields.text('method', 'GET'), fields.text('target'), fields.texts('headers')];
  const peerAddress = fields.text('peerAddress', '127.0.0.1');
  if (Buffer.byteLength(method + given + lines.join()) > MOST_BYTES) {
    throw new FieldError(`the request to explain may have ${MOST_BYTES / 1024} KiB`);
  }
  if (!isHeaderName(method)) throw fields.wrong('method', 'an HTTP method, such as GET');
  if (!isIP(peerAddress)) throw new FieldError("the client's address must be an IP address");
  const [, family, secure, host, rest = given] = ABSOLUTE.exec(given) ?? [];
  if (!host && !given.startsWith('/')) throw fields.wrong('target', 'a path, such as /shop/1, or a URL');

  const headers = lines.map(headerOf);
  const addUnlessGiven = (name: string, value: string) => {
    if (!headers.some(([other]) => other.toLowerCase() === name)) headers.push([name, toHeaderValue(value)]);
  };
  addUnlessGiven('host', host ?? 'localhost');
  if (family?.toLowerCase() === 'ws') {
    addUnlessGiven('connection', 'Upgrade');
    addUnlessGiven('upgrade', 'websocket');
  }
  return {
    method: method.toUpperCase(),
    target: asSent(rest.startsWith('/') ? rest : `/${rest}`),
    headers: headers.flat(),
    peerAddress,
    scheme: host ? (secure ? 'https' : 'http') : undefined,
  };
}
