import { type HeaderList, isHeaderName, toHeaderValue } from '../../core/exchange/header-list.js';
import type { Fields } from '../../core/model/fields.js';

export type HeaderEdit = (headers: HeaderList) => void;

/** These say where a body ends, so only the gateway writes them. */
export const isFramingHeader = (name: string): boolean => /^(content-length|transfer-encoding)$/i.test(name);

/** Reads the header edits of a handle. It leaves out blank rows and edits to the headers that `isFixed` names. */
export class HeaderEditReader {
  constructor(
    private readonly fields: Fields,
    private readonly isFixed: (name: string) => boolean = isFramingHeader,
  ) {}

  add(field: string): HeaderEdit[] {
    return this.values(field).map(([name, value]) => {
      // A message has one Host.
      if (/^host$/i.test(name)) return overwrite(name, value);
      return (headers) => headers.appendBytes(name, value);
    });
  }

  set(field: string): HeaderEdit[] {
    return this.values(field).map(([name, value]) => overwrite(name, value));
  }

  setIfPresent(field: string): HeaderEdit[] {
    return this.values(field).map(([name, value]) => {
      const edit = overwrite(name, value);
      return (headers) => (headers.has(name) ? edit(headers) : undefined);
    });
  }

  rename(field: string): HeaderEdit[] {
    const pairs = this.fields.pairs(field).filter((names) => names.every((name) => this.isEditable(name, field)));
    return pairs.map(([from, to]) => (headers) => {
      if (!headers.has(from)) return;
      const values = headers.getAll(from);
      headers.delete(from);
      for (const value of values) headers.appendBytes(to, value);
    });
  }

  remove(field: string): HeaderEdit[] {
    const names = this.fields.texts(field).filter((name) => this.isEditable(name, field));
    return names.map((name) => name.toLowerCase()).map((lower) => (headers) => headers.delete(lower));
  }

  private values(field: string): [name: string, bytes: string][] {
    const pairs = this.fields.pairs(field).filter(([name]) => this.isEditable(name, field));
    return pairs.map(([name, text]) => [name, toHeaderValue(text)]);
  }

  private isEditable(name: string, field: string): boolean {
    if (name === '') return false;
    if (!isHeaderName(name)) throw this.fields.wrong(field, 'made of valid header names');
    return !this.isFixed(name);
  }
}

function overwrite(name: string, bytes: string): HeaderEdit {
  const lower = name.toLowerCase();
  return (headers) => {
    headers.delete(lower);
    headers.appendBytes(name, bytes);
  };
}
