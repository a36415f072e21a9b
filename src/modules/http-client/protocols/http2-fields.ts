import { checkField, trimValue } from '../../../core/exchange/header-lines.js';
import type { HttpRequest } from '../http-client.js';
import { byteLengthOf, isWhole } from '../whole-body.js';
import { checkTarget } from './check-target.js';

/** Headers as Node's HTTP/2 client takes them. */
export type Fields = Record<string, string | string[]>;

/** Throws on a bad field, for which Node would destroy the whole connection. */
export function fieldsOf(raw: readonly string[]): Fields {
  const fields = Object.create(null) as Fields;
  for (let i = 0; i < raw.length; i += 2) {
    // HTTP/1 ignores white space around a value, but in HTTP/2 it makes a request malformed (RFC 9113, 8.2.1).
    const value = trimValue(raw[i + 1]!);
    checkField(raw[i]!, value);
    const name = raw[i]!.toLowerCase();
    const earlier = fields[name];
    if (earlier === undefined) fields[name] = value;
    else if (typeof earlier === 'string') fields[name] = [earlier, value];
    else earlier.push(value);
  }
  return fields;
}

export function requestFields({ endpoint, method, target, headers, body, acceptsTrailers }: HttpRequest): Fields {
  checkTarget(target);
  const fields = fieldsOf(headers);
  fields[':method'] = method;
  fields[':scheme'] = endpoint.secure ? 'https' : 'http';
  fields[':authority'] = fields.host ?? endpoint.authority;
  fields[':path'] = target;
  delete fields.host;
  // RFC 9113 (8.2.2) counts it among the headers of one connection.
  delete fields['http2-settings'];
  if (isWhole(body)) fields['content-length'] = String(byteLengthOf(body));
  if (acceptsTrailers) fields.te = 'trailers';
  return fields;
}

/**
 * Node refuses to repeat some headers, such as `User-Agent`, and does not say beforehand which. Repeats stay apart
 * where it allows that, as gRPC's metadata needs; else they are joined, which RFC 9110 (5.3) gives the same meaning.
 */
export function sendFields<T>(fields: Fields, send: (fields: Fields) => T): T {
  try {
    return send(fields);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_HTTP2_HEADER_SINGLE_VALUE') throw error;
    for (const [name, value] of Object.entries(fields)) {
      if (Array.isArray(value) && name !== 'cookie') fields[name] = value.join(', ');
    }
    return send(fields);
  }
}

/** Pseudo-headers come first in a block that was received. */
export function withoutPseudoHeaders(raw: string[]): string[] {
  let start = 0;
  while (raw[start]?.startsWith(':')) start += 2;
  return raw.slice(start);
}
