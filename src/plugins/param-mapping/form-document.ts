import { isUtf8 } from 'node:buffer';
import type { JsonObject } from '../shared/json/json.js';
import { encodeComponent, formBytes, pairsOf } from '../shared/url-encoding.js';

/** A byte of text that is not UTF-8, such as GBK, travels as a lone surrogate, which no decoded text holds. */
const BYTE_OFFSET = 0xdc00;
const CARRIED_BYTE_OR_TEXT = /([\udc80-\udcff])|[^\udc80-\udcff]+/gu;

function decode(component: string): string {
  const raw = formBytes(component);
  const bytes = Buffer.from(raw, 'latin1');
  if (isUtf8(bytes)) return bytes.toString();
  return raw.replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(BYTE_OFFSET + byte.charCodeAt(0)));
}

const encode = (text: string): string =>
  text.replace(CARRIED_BYTE_OR_TEXT, (run, byte?: string) => {
    if (!byte) return encodeComponent(run).replaceAll('%20', '+');
    return `%${(byte.charCodeAt(0) - BYTE_OFFSET).toString(16).toUpperCase()}`;
  });

/** A form as `{"name": ["first", "second"]}`. A name without `=` has the value null. */
export function parseForm(bytes: Buffer): JsonObject {
  const form = new Map<string, (string | null)[]>();
  for (const [rawName, value] of pairsOf(bytes.toString('latin1'))) {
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
