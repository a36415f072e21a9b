import { checkField, trimValue } from '../../../core/exchange/header-lines.js';

export type Fields = Record<string, string | string[] | number>;

/** RFC 9113, 8.2.2 forbids these, and Node throws on them. */
const CONNECTION_SPECIFIC = new Set([
  'connection',
  'http2-settings',
  'keep-alive',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
]);

/** Node refuses to send these twice. The first two are lists, so their values can be joined. */
const LISTS_SENT_ONCE = new Set(['content-encoding', 'content-language']);
const SENT_ONCE = new Set([
  'access-control-allow-credentials',
  'access-control-max-age',
  'access-control-request-method',
  'age',
  'authorization',
  'content-length',
  'content-location',
  'content-md5',
  'content-range',
  'content-type',
  'date',
  'dnt',
  'etag',
  'expires',
  'from',
  'host',
  'if-match',
  'if-modified-since',
  'if-none-match',
  'if-range',
  'if-unmodified-since',
  'last-modified',
  'location',
  'max-forwards',
  'proxy-authorization',
  'range',
  'referer',
  'retry-after',
  'tk',
  'upgrade-insecure-requests',
  'user-agent',
  'x-content-type-options',
]);

/** nghttp2 sends no larger block, and Node then closes the whole connection. */
export const MAX_BLOCK_BYTES = 2 ** 18;
/** nghttp2's estimate of what a field takes beside its text, with a margin for the fields that are added later. */
const FIELD_OVERHEAD = 12;
const MARGIN_BYTES = 256;

/** Names and values in turn, as the object that Node sends. Throws on fields that cannot be sent. */
export function toFields(raw: readonly string[]): Fields {
  const fields = Object.create(null) as Fields;
  let bytes = MARGIN_BYTES;
  for (let i = 0; i < raw.length; i += 2) {
    checkField(raw[i]!, raw[i + 1]!);
    const name = raw[i]!.toLowerCase();
    if (CONNECTION_SPECIFIC.has(name)) continue;
    // RFC 9113, 8.2.1: a client may take a value with white space at either end for a protocol error.
    const value = trimValue(raw[i + 1]!);
    bytes += name.length + value.length + FIELD_OVERHEAD;
    const earlier = fields[name] as string | string[] | undefined;
    if (earlier === undefined) fields[name] = value;
    else if (Array.isArray(earlier)) earlier.push(value);
    else if (LISTS_SENT_ONCE.has(name)) fields[name] = `${earlier}, ${value}`;
    else if (!SENT_ONCE.has(name)) fields[name] = [earlier, value];
  }
  if (bytes > MAX_BLOCK_BYTES) throw new RangeError(`the headers are larger than ${MAX_BLOCK_BYTES} bytes`);
  return fields;
}
