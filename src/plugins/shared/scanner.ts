import { FieldError } from '../../core/model/fields.js';

/** A cursor for the small languages in handles. It skips white space before each token. */
export class Scanner {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly what: string,
  ) {}

  /** Consumes `token`, a string or a sticky regex, if it comes next. */
  take(token: string | RegExp): string | undefined {
    while (/\s/.test(this.text.charAt(this.at))) this.at++;
    let found: string | undefined;
    if (typeof token === 'string') {
      found = this.text.startsWith(token, this.at) ? token : undefined;
    } else {
      token.lastIndex = this.at;
      found = token.exec(this.text)?.[0];
    }
    this.at += found?.length ?? 0;
    return found;
  }

  expect(token: string | RegExp, name = `"${String(token)}"`): string {
    return this.take(token) ?? this.fail(name);
  }

  expectEnd(): void {
    this.expect(/$/y, 'the end');
  }

  /** Items with commas between them, up to and including `closer`. */
  listUntil<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.take(closer)) return items;
    do items.push(item());
    while (this.take(','));
    this.expect(closer);
    return items;
  }

  fail(expected: string): never {
    throw new FieldError(`${this.what}: expected ${expected} at character ${this.at + 1}`);
  }
}
