import { validateSync } from 'class-validator';
import { NOT_UTF8, UNDECODED } from '../../../common/text/read-text.js';
import type { CheckContext, ChecksItself, ConfigClass, GroupInfo } from '../decorators.js';
import { PlaceholderError } from '../sources/placeholders.js';
import { type Settings, splitList } from '../sources/settings.js';
import { canonical, type Entry } from '../sources/source.js';
import { fieldAt, keysBelow, type KnownKey } from './known-keys.js';
import { convert, expectation } from './values.js';

type Instance = Record<string, unknown> & Partial<ChecksItself>;

/** Fills config classes from the settings, and collects what is wrong. */
export class Binder {
  readonly faults: string[] = [];
  readonly warnings: string[] = [];
  /** The entry that gave each key its value, by the key's usual name. */
  readonly origins = new Map<string, Entry>();
  /** Each known key's value, by every canonical spelling. */
  readonly values = new Map<string, unknown>();

  /** Without `context`, the classes' own checks do not run. */
  constructor(
    private readonly file: string,
    private readonly settings: Settings,
    private readonly context?: CheckContext,
  ) {}

  bind({ of, prefixes }: GroupInfo): object {
    return this.fill(new of() as Instance, of, prefixes);
  }

  private fill(instance: Instance, of: ConfigClass, prefixes: readonly string[]): Instance {
    const faultsBefore = this.faults.length;
    const keys = keysBelow(of, prefixes);
    for (const known of keys) {
      const { name } = known.info;
      instance[name] = this.read(known, instance[name]) ?? instance[name];
      for (const spelling of known.spellings) this.values.set(canonical(spelling), instance[name]);
    }
    const refused = validateSync(instance, { forbidUnknownValues: false }).map(({ property }) => property);
    for (const known of keys) {
      if (known.info.type !== 'section' && refused.includes(known.info.name))
        this.refuse(known, instance[known.info.name]);
    }
    if (this.context && this.faults.length === faultsBefore) this.check(instance, prefixes, this.context);
    return instance;
  }

  private read({ key, spellings, info }: KnownKey, initial: unknown): unknown {
    if (info.type === 'section') return this.fill((initial ?? new info.of()) as Instance, info.of, spellings);
    if (info.type === 'map') {
      const pairs = this.settings.map(spellings).map(([name, entry]) => [name, this.textOf(key, entry)]);
      const given = pairs.filter(([, text]) => text !== '');
      return given.length > 0 ? { ...(initial as object), ...Object.fromEntries(given) } : undefined;
    }
    if (info.type === 'records') return this.readRecords(key, spellings, info.fields);
    if (info.type === 'list') {
      const { entries = [], joined } = this.settings.list(spellings) ?? {};
      const texts = entries.map((entry) => this.textOf(key, entry)).filter(Boolean);
      return texts.length === 0 ? undefined : joined ? texts.flatMap(splitList) : texts;
    }
    const entry = this.settings.one(spellings);
    const text = entry && this.textOf(key, entry);
    return text ? convert(info, text) : undefined;
  }

  private readRecords(key: string, spellings: readonly string[], fields: readonly string[]): object[] | undefined {
    const records = this.settings.records(spellings).map((entries, index) => {
      const record: Record<string, string> = {};
      for (const [rest, entry] of entries) {
        const field = fieldAt(fields, rest);
        const text = field && this.textOf(`${key}[${index}].${field}`, entry);
        if (text) record[field] = text;
      }
      return record;
    });
    return records.length > 0 ? records : undefined;
  }

  /** Empty when the entry is blank or cannot be expanded. */
  private textOf(key: string, entry: Entry): string {
    try {
      const text = this.settings.textOf(entry);
      if (text.trim() === '') return '';
      if (text.includes(UNDECODED)) this.faults.push(`${entry.where}: ${entry.key}: ${NOT_UTF8}`);
      if (!this.origins.has(key)) this.origins.set(key, entry);
      return text;
    } catch (error) {
      if (!(error instanceof PlaceholderError)) throw error;
      this.faults.push(`${entry.where}: ${entry.key}: ${error.message}`);
      return '';
    }
  }

  private refuse({ key, info }: KnownKey, value: unknown): void {
    const entry = this.origins.get(key);
    // What a variable or a placeholder gave, or a URL, may be a secret that landed on the wrong key.
    const harmless = !info.secret && !entry?.literal && /^[\w .,+-]{1,24}$/.test(entry?.text ?? '');
    const got = harmless ? `, not ${JSON.stringify(value)}` : '';
    this.faults.push(`${entry?.where ?? this.file}: ${entry?.key ?? key} must be ${expectation(info)}${got}`);
  }

  private check(instance: Instance, [ownPrefix = '']: readonly string[], context: CheckContext): void {
    for (const { key: relative, message, warning, prefix = ownPrefix } of instance.check?.(context) ?? []) {
      const key = relative ? `${prefix}.${relative}` : prefix;
      // A key that is missing has no line, so its nearest neighbour's is given.
      const near = (start: string) => [...this.origins].find(([name]) => name.startsWith(`${start}.`))?.[1];
      const entry = this.origins.get(key) ?? near(key) ?? near(key.replace(/\.[^.]*$/, '')) ?? near(prefix);
      (warning ? this.warnings : this.faults).push(`${entry?.where ?? this.file}: ${key}: ${message}`);
    }
  }
}
