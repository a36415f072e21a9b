import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import type { GatewayError } from '../../core/errors/gateway-error.js';
import type { HeaderList } from '../../core/exchange/header-list.js';

type Decoder = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

/** Each layer costs a pass over the body. */
const MAX_CODINGS = 3;
const [unwrapped, wrapped] = [promisify(inflateRaw), promisify(inflate)];
const DECODERS = new Map<string, Decoder>([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['br', promisify(brotliDecompress)],
  // RFC 9110, 8.4.1.2: some senders leave the zlib wrapper out.
  ['deflate', (bytes, options) => ((bytes[0]! & 0x0f) === 8 ? wrapped : unwrapped)(bytes, options)],
]);

export interface BodyErrors {
  readonly tooLarge: GatewayError;
  readonly unreadable: GatewayError;
}

/** Undoes `Content-Encoding`. */
export async function decodeBody(bytes: Buffer, headers: HeaderList, maxBytes: number, errors: BodyErrors) {
  const listed = headers.getAll('content-encoding').join(',').toLowerCase().split(',');
  const codings = listed.map((name) => name.trim()).filter((name) => name !== '' && name !== 'identity');
  for (const coding of bytes.length === 0 ? [] : codings.reverse()) {
    const decode = DECODERS.get(coding);
    if (!decode || codings.length > MAX_CODINGS) throw errors.unreadable;
    bytes = await decode(bytes, { maxOutputLength: Math.max(1, maxBytes) }).catch(({ code }: { code?: string }) => {
      throw code === 'ERR_BUFFER_TOO_LARGE' ? errors.tooLarge : errors.unreadable;
    });
  }
  return bytes;
}

export const toBuffer = (bytes: Uint8Array | string): Buffer =>
  typeof bytes === 'string' ? Buffer.from(bytes) : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
