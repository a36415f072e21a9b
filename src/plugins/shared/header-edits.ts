import { type HeaderList, isHeaderName, toHeaderValue } from '../../core/exchange/header-list.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import type { Handle, NameOf } from '../../core/plugin/handle.js';

export type HeaderEdit = (headers: HeaderList) => void;

type PairsField<Declared> = NameOf<Declared, { kind: 'pairs' }>;

/** These say where a body ends, so only the gateway writes them. */
export const isFramingHeader = (name: string): boolean => /^(content-length|transfer-encoding)$/i.test(name);

/** The fields that mean the same for a request and a response. `replaceHeaderKeys` does not. */
export const HEADER_EDIT_FIELDS = {
  addHeaders: { kind: 'pairs', about: 'Headers to add, by name. Values that the header already has are kept.' },
  setHeaders: { kind: 'pairs', about: 'Headers to set, by name. Values that the header already has are dropped.' },
  removeHeaderKeys: { kind: 'list', item: { kind: 'text' }, about: 'The names of headers to remove.' },
} as const satisfies HandleFields;

/** Reads the header edits of a handle. It leaves out blank rows and edits to the headers that `isFixed` names. */
export class HeaderEditReader<Declared extends HandleFields> {
  constructor(
    private readonly handle: Handle<Declared>,
    private readonly isFixed: (name: string) => boolean = isFramingHeader,
  ) {}

  add(field: PairsField<Declared>): HeaderEdit[] {
    return this.values(field).map(([name, value]) => {
      // A message has one Host.
      if (/^host$/i.test(name)) return overwrite(name, value);
      return (headers) => headers.appendBytes(name, value);
    });
  }

  set(field: PairsField<Declared>): HeaderEdit[] {
    return this.values(field).map(([name, value]) => overwrite(name, value));
  }

  setIfPresent(field: PairsField<Declared>): HeaderEdit[] {
    return this.values(field).map(([name, value]) => {
      const edit = overwrite(name, value);
      return (headers) => (headers.has(name) ? edit(headers) : undefined);
    });
  }

  rename(field: PairsField<Declared>): HeaderEdit[] {
    const pairs = this.handle.pairs(field).filter((names) => names.every((name) => this.isEditable(name, field)));
    return pairs.map(([from, to]) => (headers) => {
      if (!headers.has(from)) return;
      const values = headers.getAll(from);
      headers.delete(from);
      for (const value of values) headers.appendBytes(to, value);
    });
  }

  remove(field: NameOf<Declared, { item: { kind: 'text' } }>): HeaderEdit[] {
    const names = this.handle.texts(field).filter((name) => this.isEditable(name, field));
    return names.map((name) => name.toLowerCase()).map((lower) => (headers) => headers.delete(lower));
  }

  private values(field: PairsField<Declared>): [name: string, bytes: string][] {
    const pairs = this.handle.pairs(field).filter(([name]) => this.isEditable(name, field));
    return pairs.map(([name, text]) => [name, toHeaderValue(text)]);
  }

  private isEditable(name: string, field: keyof Declared & string): boolean {
    if (name === '') return false;
    if (!isHeaderName(name)) throw this.handle.wrong(field, 'made of valid header names');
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
