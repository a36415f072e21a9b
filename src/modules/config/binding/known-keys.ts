import { type ConfigClass, configGroups, type KeyInfo, keysOf } from '../decorators.js';
import { canonical } from '../sources/source.js';

export interface KnownKey {
  /** The usual dotted name. */
  readonly key: string;
  /** Every dotted name, the usual one first. */
  readonly spellings: readonly string[];
  readonly info: KeyInfo;
}

/** A class's own keys below `prefixes`. */
export function keysBelow(of: ConfigClass, prefixes: readonly string[]): KnownKey[] {
  return keysOf(of).map((info) => {
    const names = [info.name, ...(info.aliases ?? [])];
    const spellings = prefixes.flatMap((prefix) => names.map((name) => `${prefix}.${name}`));
    return { key: `${prefixes[0]}.${info.name}`, spellings, info };
  });
}

/** The same, each section followed by its keys, which inherit its `noEffect`. */
export function allKeysBelow(of: ConfigClass, prefixes: readonly string[], noEffect?: string): KnownKey[] {
  return keysBelow(of, prefixes).flatMap((known) => {
    const info = { ...known.info, noEffect: known.info.noEffect ?? noEffect };
    return [
      { ...known, info },
      ...(info.type === 'section' ? allKeysBelow(info.of, known.spellings, info.noEffect) : []),
    ];
  });
}

/** The field of a record that a canonical key names. A variable has a dot wherever it had an underscore. */
export const fieldAt = (fields: readonly string[], key: string): string | undefined =>
  fields.find((field) => canonical(field) === key.replaceAll('.', ''));

export const knownKeys = (): KnownKey[] => configGroups().flatMap(({ of, prefixes }) => allKeysBelow(of, prefixes));
