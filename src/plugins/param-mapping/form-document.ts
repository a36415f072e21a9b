import { isUtf8 } from 'node:buffer';
import { GatewayError } from '../../core/errors/gateway-error.js';
import { formBytes, pairsOf } from '../../core/exchange/url-encoding.js';
import type { JsonObject } from '../shared/json/json.js';

/** A byte of text that is not UTF-8, such as GBK, travels as a lone surrogate, which no decoded text holds. */
const BYTE_OFFSET = 0xdc00;
const CARRIED_BYTE = /[\udc80-\udcff]/u;

const ESCAPED_BYTES = Array.from({ length: 256 }, (_, byte) => {
  const char = String.fromCharCode(byte);
  if (char === ' ') return '+';
  return /[\w.*-]/.test(char) ? char : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
});

const MAX_FIELDS = 10_000;
const TOO_MANY_FIELDS = new GatewayError(413, 413, `The form has over ${MAX_FIELDS} fields`);

function decode(component: string): string {
  const bytes = Buffer.from(formBytes(component), 'latin1');
  if (isUtf8(bytes)) return bytes.toString();
  const units = new Uint16Array(bytes).map((byte) => (byte < 0x80 ? byte : BYTE_OFFSET + byte));
  return Buffer.from(units.buffer).toString('utf16le');
}

function encode(text: string): string {
  // `latin1` keeps the low byte of each unit, which is the carried one.
  const bytes = Buffer.from(text, CARRIED_BYTE.test(text) ? 'latin1' : 'utf8');
  return Array.from(bytes, (byte) => ESCAPED_BYTES[byte]).join('');
}

/** A form as `{"name": ["first", "second"]}`. A name without `=` has the value null. */
export function parseForm(bytes: Buffer): JsonObject {
  const text = bytes.toString('latin1');
  if (text.split('&', MAX_FIELDS + 1).length > MAX_FIELDS) throw TOO_MANY_FIELDS;
  const form = new Map<string, (string | null)[]>();
  for (const [rawName, value] of pairsOf(text)) {
    const name = decode(rawName);
    if (!form.has(name)) form.set(name, []);
    form.get(name)!.push(value === undefined ? null : decode(value));
  }
  return form;
}

export function writeForm(form: JsonObject): Buffer {
  const pairs = [...form].flatMap(([name, values]) =>
    (values as (string | null)[]).map((value) => encode(name) + (value === null ? '' : `=${encode(value)}`)),
  );
  return Buffer.from(pairs.join('&'));
}
