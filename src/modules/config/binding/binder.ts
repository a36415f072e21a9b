import { validateSync } from 'class-validator';
import { NOT_UTF8, UNDECODED } from '../../../common/text/read-text.js';
import type { CheckContext, ChecksItself, ConfigClass, GroupInfo, KeyInfo } from '../decorators.js';
import { warnOfEncryption } from '../foreign/encrypted-values.js';
import { PlaceholderError } from '../sources/placeholders.js';
import { type Settings, splitList } from '../sources/settings.js';
import { canonical, type Entry } from '../sources/source.js';
import { fieldAt, keysBelow, type KnownKey } from './known-keys.js';
import { convert, expectation, typingHint } from './values.js';

type Instance = Record<string, unknown> & Partial<ChecksItself>;

/** Fills config classes from the settings, and collects what is wrong. */
export class Binder {
  readonly faults: string[] = [];
  readonly warnings: string[] = [];
  /** The entry that gave each key its value, by the key's usual name. */
  readonly origins = new Map<string, Entry>();
  /** Each known key's value, by every canonical spelling. */
  readonly values = new Map<string, unknown>();

  /** Without `runsChecks`, the classes' own checks are left out. */
  constructor(
    private readonly file: string,
    private readonly settings: Settings,
    private readonly context: CheckContext,
    private readonly runsChecks: boolean,
  ) {}

  bind({ of, prefixes }: GroupInfo): object {
    return this.fill(new of() as Instance, of, prefixes);
  }

  private fill(instance: Instance, of: ConfigClass, prefixes: readonly string[]): Instance {
    const faultsBefore = this.faults.length;
    const keys = keysBelow(of, prefixes);
    const defaults = { ...instance };
    const unset = ({ name, fallback }: KeyInfo) => fallback?.(this.context.get) ?? defaults[name];
    for (const known of keys)
      instance[known.info.name] = this.read(known, defaults[known.info.name]) ?? unset(known.info);

    const refused = validateSync(instance, { forbidUnknownValues: false }).map(({ property }) => property);
    for (const known of keys) {
      const { name, type } = known.info;
      if (type !== 'section' && refused.includes(name)) {
        this.refuse(known, instance[name]);
        instance[name] = unset(known.info);
      }
      for (const spelling of known.spellings) this.values.set(canonical(spelling), instance[name]);
    }
    if (this.runsChecks && this.faults.length === faultsBefore) this.check(instance, prefixes);
    return instance;
  }

  private read(known: KnownKey, initial: unknown): unknown {
    const { spellings, info } = known;
    if (info.type === 'section') return this.fill((initial ?? new info.of()) as Instance, info.of, spellings);
    if (info.type === 'map') return this.readMap(known, initial as object);
    if (info.type === 'records') return this.readRecords(known, info.fields);
    if (info.type === 'list') {
      const { entries = [], joined } = this.settings.list(spellings) ?? {};
      const texts = entries.map((entry) => this.textOf(known, entry)).filter(Boolean);
      return texts.length === 0 ? undefined : joined ? texts.flatMap(splitList) : texts;
    }
    const entry = this.settings.one(spellings);
    const text = entry && this.textOf(known, entry);
    return text ? convert(info, text) : undefined;
  }

  private readMap(known: KnownKey, initial: object): object | undefined {
    const pairs = this.settings.map(known.spellings).flatMap(([name, entry]) => {
      const text = this.textOf(known, entry);
      if (text) this.origins.set(`${known.key}.${name}`, entry);
      return text ? [[name, text] as const] : [];
    });
    return pairs.length > 0 ? { ...initial, ...Object.fromEntries(pairs) } : undefined;
  }

  private readRecords(known: KnownKey, fields: readonly string[]): object[] | undefined {
    const records = this.settings.records(known.spellings).map((entries, index) => {
      const record: Record<string, string> = {};
      for (const [rest, entry] of entries) {
        const field = fieldAt(fields, rest);
        const text = field && this.textOf({ ...known, key: `${known.key}[${index}].${field}` }, entry);
        if (text) record[field] = text;
      }
      return record;
    });
    return records.length > 0 ? records : undefined;
  }

  /** Empty when the entry is blank or cannot be read. */
  private textOf({ key, info }: KnownKey, entry: Entry): string {
    try {
      const text = this.settings.textOf(entry);
      if (text.trim() === '') return '';
      if (text.includes(UNDECODED)) {
        this.complain(info, entry, `: ${NOT_UTF8}`);
        return '';
      }
      this.warnings.push(...warnOfEncryption(entry, text));
      if (!this.origins.has(key)) this.origins.set(key, entry);
      return text;
    } catch (error) {
      if (!(error instanceof PlaceholderError)) throw error;
      this.complain(info, entry, `: ${error.message}`);
      return '';
    }
  }

  private refuse({ key, info }: KnownKey, value: unknown): void {
    const entry = this.origins.get(key) ?? { key, text: '', where: this.file };
    // What a variable or a placeholder gave, or a URL, may be a secret that landed on the wrong key.
    const harmless = !info.secret && !entry.literal && /^[\w .,+-]{1,24}$/.test(entry.text);
    const got = harmless ? `, not ${JSON.stringify(value)}` : '';
    this.complain(info, entry, ` must be ${expectation(info)}${got}${typingHint(entry.text)}`);
    this.origins.delete(key);
  }

  /** An earlier release passed over lenient and renamed keys, so a wrong one must not stop a file from loading. */
  private complain({ lenient }: KeyInfo, { where, key, formerKey }: Entry, predicate: string): void {
    const line = `${where}: ${formerKey ?? key}${predicate}`;
    if (lenient || formerKey) this.warnings.push(`${line}; it is ignored`);
    else this.faults.push(line);
  }

  private check(instance: Instance, [ownPrefix = '']: readonly string[]): void {
    for (const { key: relative, message, warning, prefix = ownPrefix } of instance.check?.(this.context) ?? []) {
      const key = relative ? `${prefix}.${relative}` : prefix;
      // A key that is missing has no line, so its nearest neighbour's is given.
      const near = (start: string) => [...this.origins].find(([name]) => name.startsWith(`${start}.`))?.[1];
      const entry = this.origins.get(key) ?? near(key) ?? near(key.replace(/\.[^.]*$/, '')) ?? near(prefix);
      (warning ? this.warnings : this.faults).push(`${entry?.where ?? this.file}: ${key}: ${message}`);
    }
  }
}
