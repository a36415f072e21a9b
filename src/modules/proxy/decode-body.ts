import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { BUFFERS_FULL } from '../../core/errors/buffers-full.js';
import { GatewayError } from '../../core/errors/gateway-error.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import { KeyedSemaphore } from '../../core/limits/keyed-semaphore.js';
import type { BufferHold } from './buffers/buffer-budget.js';
import { ChunkList } from './buffers/chunk-list.js';

/** Each layer costs a pass over the body. */
const MAX_CODINGS = 3;
const DECODERS = new Map<string, (bytes: Buffer) => Transform>([
  ['gzip', () => createGunzip()],
  ['x-gzip', () => createGunzip()],
  ['br', () => createBrotliDecompress({ chunkSize: 64 * 1024 })],
  // RFC 9110, 8.4.1.2: some senders leave the zlib wrapper out.
  ['deflate', (bytes) => ((bytes[0]! & 0x0f) === 8 ? createInflate() : createInflateRaw())],
]);

/** A few bytes of Brotli can fill a window of 16 MiB that the budget does not see, so only two are decoded at a time. */
const BROTLI_LIMIT = { running: 2, waiting: Infinity };
const decoderSlots = new KeyedSemaphore();

async function inBrotliQueue(decode: () => Promise<Buffer>): Promise<Buffer> {
  const slot = decoderSlots.hold('br', BROTLI_LIMIT);
  await slot.granted;
  try {
    return await decode();
  } finally {
    slot.release();
  }
}

export interface BodyErrors {
  readonly tooLarge: GatewayError;
  readonly unreadable: GatewayError;
}

export interface Decoding {
  readonly maxBytes: number;
  readonly errors: BodyErrors;
  /** Takes room in the budget for each decoded layer. */
  readonly holder: { newHold(): BufferHold };
}

async function decodeLayer(decoder: Transform, bytes: Buffer, { maxBytes, errors, holder }: Decoding): Promise<Buffer> {
  const hold = holder.newHold();
  const output = new ChunkList();
  try {
    for await (const chunk of decoder.end(bytes)) {
      output.push(chunk as Buffer);
      if (output.length > maxBytes) throw errors.tooLarge;
      if (!hold.tryHold(output.cost)) throw BUFFERS_FULL;
    }
    return output.join();
  } catch (error) {
    hold.release();
    throw error instanceof GatewayError ? error : errors.unreadable;
  }
}

/** Undoes `Content-Encoding`. */
export async function decodeBody(bytes: Buffer, headers: HeaderList, decoding: Decoding): Promise<Buffer> {
  const listed = headers.getAll('content-encoding').join(',').toLowerCase().split(',');
  const codings = listed.map((name) => name.trim()).filter((name) => name !== '' && name !== 'identity');
  for (const coding of bytes.length === 0 ? [] : codings.reverse()) {
    const createDecoder = DECODERS.get(coding);
    if (!createDecoder || codings.length > MAX_CODINGS) throw decoding.errors.unreadable;
    const decode = () => decodeLayer(createDecoder(bytes), bytes, decoding);
    bytes = await (coding === 'br' ? inBrotliQueue(decode) : decode());
  }
  return bytes;
}

export const toBuffer = (bytes: Uint8Array | string): Buffer =>
  typeof bytes === 'string' ? Buffer.from(bytes) : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
