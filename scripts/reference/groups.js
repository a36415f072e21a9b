import 'reflect-metadata';
import '#dist/app.module.js';
import { allKeysBelow } from '#dist/modules/config/binding/known-keys.js';
import { configGroups } from '#dist/modules/config/decorators.js';

/** Every group in the order of its prefix, with its keys, sections included, and their defaults. */
export function describeGroups() {
  const groups = configGroups().map(({ of, prefixes, doc }) => {
    const keys = allKeysBelow(of, prefixes).map((known) => {
      const name = known.key.slice(prefixes[0].length + 1);
      const value = name.split('.').reduce((parent, step) => parent?.[step], new of());
      const isEmpty = value === '' || (typeof value === 'object' && Object.keys(value ?? {}).length === 0);
      return { ...known, name, default: isEmpty || known.info.type === 'section' ? undefined : value };
    });
    return { prefixes, doc, keys, order: `${prefixes[0].toLowerCase()} ${of.name}` };
  });
  return groups.sort((a, b) => (a.order < b.order ? -1 : 1));
}

const sentence = (text) => text.replace(/\.?$/, '.');

export const meaningOf = ({ doc, noEffect }) => (noEffect ? `${doc} No effect: ${sentence(noEffect)}` : doc);
