import { parseBoolean } from '../../../common/text/parse-boolean.js';
import { type Environment, variableFor } from './environment-source.js';
import { expandPlaceholders, PlaceholderError } from './placeholders.js';
import { canonical, type Entry, segmentsOf, type Source } from './source.js';

/** A source's entries by canonical key. */
type Layer = ReadonlyMap<string, Entry>;

const INDEX = /^\d+$/;

function below(layer: Layer, key: string): [rest: string, entry: Entry][] {
  const prefix = `${key}.`;
  return [...layer]
    .filter(([name]) => name.startsWith(prefix))
    .map(([name, entry]) => [name.slice(prefix.length), entry]);
}

export const splitList = (text: string): string[] =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

/** The sources laid over each other. Each reader takes all the spellings of one key, the preferred first. */
export class Settings {
  /** Strongest first. */
  private readonly layers: Layer[];

  constructor(
    sources: readonly Source[],
    private readonly env: Environment,
  ) {
    this.layers = sources.map((source) => new Map(source.map((entry) => [canonical(entry.key), entry]))).reverse();
  }

  /** An empty entry hides a weaker source's, but not another spelling's in its own source. */
  one(spellings: readonly string[]): Entry | undefined {
    const keys = spellings.map(canonical);
    for (const layer of this.layers) {
      const found = keys.flatMap((key) => layer.get(key) ?? []);
      if (found.length > 0) return found.find(({ text }) => text !== '') ?? found[0];
    }
    return undefined;
  }

  /** A list comes whole from one source: as its items, or as one entry that is `joined` by commas. */
  list(spellings: readonly string[]): { entries: Entry[]; joined: boolean } | undefined {
    const keys = spellings.map(canonical);
    for (const layer of this.layers) {
      for (const key of keys) {
        const whole = layer.get(key);
        if (whole?.text) return { entries: [whole], joined: true };
        const items = below(layer, key).filter(([rest]) => INDEX.test(rest));
        items.sort(([a], [b]) => Number(a) - Number(b));
        if (items.length > 0) return { entries: items.map(([, entry]) => entry), joined: false };
      }
      if (keys.some((key) => layer.has(key))) return undefined;
    }
    return undefined;
  }

  /** A list of records comes whole from one source too. Each item is given as its entries, by their keys within it. */
  records(spellings: readonly string[]): [rest: string, entry: Entry][][] {
    const keys = spellings.map(canonical);
    for (const layer of this.layers) {
      for (const key of keys) {
        const steps = below(layer, key).map(([rest]) => rest.split('.', 1)[0]!);
        const indexes = [...new Set(steps)].filter((step) => INDEX.test(step)).sort((a, b) => Number(a) - Number(b));
        if (indexes.length > 0) return indexes.map((index) => below(layer, `${key}.${index}`));
      }
      if (keys.some((key) => layer.has(key))) break;
    }
    return [];
  }

  /** A map is merged over all sources. An entry keeps the name that the weakest of them gave it. */
  map(spellings: readonly string[]): [name: string, entry: Entry][] {
    const merged = new Map<string, [string, Entry]>();
    for (const layer of this.layers.toReversed()) {
      for (const spelling of spellings.toReversed()) {
        for (const [rest, entry] of below(layer, canonical(spelling))) {
          const identity = rest.replaceAll('.', '');
          const name = segmentsOf(entry.key).slice(segmentsOf(spelling).length).join('.');
          merged.set(identity, [merged.get(identity)?.[0] ?? name, entry]);
        }
      }
    }
    return [...merged.values()];
  }

  /** The entry's text with its placeholders expanded. Throws a `PlaceholderError`. */
  textOf(entry: Entry): string {
    return entry.literal ? entry.text : expandPlaceholders(entry.text, (name) => this.any(name));
  }

  /** The same, but undefined where a placeholder cannot be expanded. */
  expanded(entry: Entry): string | undefined {
    try {
      return this.textOf(entry);
    } catch (error) {
      if (error instanceof PlaceholderError) return undefined;
      throw error;
    }
  }

  /** Any key or variable, whether or not a class declares it. A list is joined by commas. */
  any(key: string): Entry | undefined {
    const { entries = [] } = this.list([key]) ?? {};
    const entry = entries[0] ? { ...entries[0], text: entries.map(({ text }) => text).join(',') } : this.one([key]);
    return this.orVariable(key, entry);
  }

  /** Whether a key that holds one value is false. Unlike `any`, it does not scan the sources for a list. */
  isFalse(key: string): boolean {
    const entry = this.orVariable(key, this.one([key]));
    return entry !== undefined && parseBoolean(this.expanded(entry) ?? '') === false;
  }

  /** A variable wins over a file's entry, also for a key that no class declares. */
  private orVariable(key: string, entry: Entry | undefined): Entry | undefined {
    if (entry?.where === 'command line' || entry?.literal) return entry;
    const words = key.replace(/([a-z\d])([A-Z])/g, '$1_$2').replaceAll('-', '_');
    const name = [key, variableFor(key), variableFor(words)].find((name) => typeof this.env[name] === 'string');
    if (name === undefined) return entry;
    return { key, text: this.env[name] ?? '', where: `environment variable ${name}`, literal: true };
  }
}
