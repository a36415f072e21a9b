import { brotliDecompressSync, constants, unzipSync } from 'node:zlib';
import type { HeaderList } from '../../core/exchange/header-list.js';
import { textOf } from '../shared/json/json-body.js';
import { containersFrom } from '../shared/json/json-path.js';
import { parseJson } from '../shared/json/parse-json.js';
import { javaText, writeJson } from '../shared/json/write-json.js';
import { FORM_TYPE, isStreamType, mediaTypeOf } from '../shared/media-type.js';
import type { Masker } from './masker.js';

export const SAMPLE_BYTES = 16 * 1024;
const INFLATED_BYTES = 16 * SAMPLE_BYTES;
const OPAQUE = '[bytes]';

const isTextType = (type: string): boolean =>
  !isStreamType(type) && /^$|^text\/|[/+](json|xml|javascript|graphql|x-www-form-urlencoded)$/.test(type);

/** The start of a compressed body can be inflated too. */
function inflate(bytes: Buffer, encoding: string): Buffer | undefined {
  if (encoding === 'identity') return bytes;
  const maxOutputLength = INFLATED_BYTES;
  try {
    return encoding === 'br'
      ? brotliDecompressSync(bytes, { maxOutputLength, finishFlush: constants.BROTLI_OPERATION_FLUSH })
      : unzipSync(bytes, { maxOutputLength, finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return undefined;
  }
}

/** JSON that is cut off or broken has no tree to mask, so it is shown only up to the first key that needs a mask. */
function upToMaskedKey(text: string, masker: Masker): string {
  for (const key of text.matchAll(/"([^"]{1,128})"\s{0,16}:/g)) {
    if (masker.maskFor(key[1]!)) return `${text.slice(0, key.index + key[0].length)}[hidden]`;
  }
  return text;
}

function masked(text: string, type: string, masker: Masker): string {
  const json = parseJson(text);
  if (json === undefined) {
    if (type === FORM_TYPE) return masker.pairs(upToMaskedKey(text, masker));
    return masker.keywords ? '{}' : upToMaskedKey(text, masker);
  }
  for (const { value: object } of containersFrom([{ value: json }])) {
    if (!(object instanceof Map)) continue;
    for (const [name, value] of object) {
      const mask = masker.maskFor(name);
      if (mask) object.set(name, mask(javaText(value)));
    }
  }
  return writeJson(json);
}

/** The first bytes of a body as it streams by. */
export class BodySample {
  private readonly chunks: Buffer[] = [];
  private totalBytes = 0;

  readonly add = (chunk: Buffer): void => {
    // A copy, so that it does not keep a whole socket buffer alive.
    if (this.totalBytes < SAMPLE_BYTES)
      this.chunks.push(Buffer.from(chunk.subarray(0, SAMPLE_BYTES - this.totalBytes)));
    this.totalBytes += chunk.length;
  };

  describe(headers: HeaderList, masker: Masker): string {
    if (this.totalBytes === 0) return '';
    const type = mediaTypeOf(headers);
    const encoding = (headers.get('content-encoding') ?? 'identity').toLowerCase();
    const bytes = isTextType(type) && inflate(Buffer.concat(this.chunks), encoding);
    if (!bytes) return OPAQUE;
    const text = masked(textOf(bytes.subarray(0, SAMPLE_BYTES), headers), type, masker);
    const isCut = Math.max(this.totalBytes, bytes.length) > SAMPLE_BYTES;
    return isCut ? `${text} [cut: ${this.totalBytes} bytes were sent]` : text;
  }
}
