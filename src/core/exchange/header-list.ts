const TOKEN = /^[!#$%&'*+.^_`|~0-9A-Za-z-]+$/;
const PLAIN = /^[\t\x20-\x7e]*$/;
const NOT_FIELD_TEXT = /[^\t\x20-\x7e\x80-\xff]/;
const EACH_NOT_FIELD_TEXT = new RegExp(NOT_FIELD_TEXT, 'g');

export const isHeaderName = (name: string): boolean => TOKEN.test(name);

/** Whether these bytes, one character each, may stand in a header's value or a status line. */
export const isFieldText = (bytes: string): boolean => !NOT_FIELD_TEXT.test(bytes);

/** Puts a space in the place of each character that may not. */
export const toFieldText = (bytes: string): string => bytes.replace(EACH_NOT_FIELD_TEXT, ' ');

/** Text as header bytes: UTF-8, one character for each byte, and a space for each control character. */
export function toHeaderValue(text: string): string {
  return PLAIN.test(text) ? text : toFieldText(Buffer.from(text).toString('latin1'));
}

/** Compares a header's name with one in lower case, without making a string. */
export function sameName(name: string, lower: string): boolean {
  if (name.length !== lower.length) return false;
  for (let i = 0; i < name.length; i++) {
    const code = name.charCodeAt(i);
    if ((code >= 65 && code <= 90 ? code + 32 : code) !== lower.charCodeAt(i)) return false;
  }
  return true;
}

/**
 * Headers in their order on the wire, repeats kept, names compared without case. Values are read as bytes, one
 * character each. `set` and `append` take text; `appendBytes` takes a value that was read from a header.
 */
export class HeaderList {
  /** Names and values in turn. */
  constructor(readonly raw: string[] = []) {}

  /** The first value. */
  get(name: string): string | undefined {
    const { raw } = this;
    const lower = name.toLowerCase();
    for (let i = 0; i < raw.length; i += 2) if (sameName(raw[i]!, lower)) return raw[i + 1];
    return undefined;
  }

  getAll(name: string): string[] {
    const { raw } = this;
    const lower = name.toLowerCase();
    const values: string[] = [];
    for (let i = 0; i < raw.length; i += 2) if (sameName(raw[i]!, lower)) values.push(raw[i + 1]!);
    return values;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  append(name: string, text: string): void {
    this.appendBytes(name, toHeaderValue(text));
  }

  appendBytes(name: string, value: string): void {
    if (!isHeaderName(name)) throw new TypeError(`${JSON.stringify(name)} is not a header name`);
    this.raw.push(name, value);
  }

  set(name: string, text: string): void {
    this.delete(name);
    this.append(name, text);
  }

  delete(name: string): void {
    const { raw } = this;
    const lower = name.toLowerCase();
    for (let i = raw.length - 2; i >= 0; i -= 2) if (sameName(raw[i]!, lower)) raw.splice(i, 2);
  }

  /** Also deletes the spellings with `_` for `-`, which CGI-style servers read as the same header. */
  deleteSpellings(name: string): void {
    const { raw } = this;
    const lower = name.toLowerCase().replaceAll('_', '-');
    for (let i = raw.length - 2; i >= 0; i -= 2) {
      if (raw[i]!.length === lower.length && sameName(raw[i]!.replaceAll('_', '-'), lower)) raw.splice(i, 2);
    }
  }

  *[Symbol.iterator](): IterableIterator<[name: string, value: string]> {
    for (let i = 0; i < this.raw.length; i += 2) yield [this.raw[i]!, this.raw[i + 1]!];
  }
}
