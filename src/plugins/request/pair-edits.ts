import { isHeaderName, toHeaderValue } from '../../core/exchange/header-list.js';
import { decodeComponent, encodeComponent, splitPair } from '../../core/exchange/url-encoding.js';
import type { Handle } from '../../core/plugin/handle.js';
import type { Noun, PairEditFields } from './request.fields.js';

/** How a list of `name=value` pairs is written. The encoders give undefined for text that cannot be written. */
interface PairSyntax {
  readonly noun: Noun;
  readonly joiner: string;
  split(text: string): string[];
  decodeName(name: string): string;
  encodeName(name: string): string | undefined;
  encodeValue(value: string): string | undefined;
}

export const QUERY: PairSyntax = {
  noun: 'Parameter',
  joiner: '&',
  split: (text) => (text === '' ? [] : text.split('&')),
  decodeName: decodeComponent,
  encodeName: encodeComponent,
  encodeValue: encodeComponent,
};

export const COOKIES: PairSyntax = {
  noun: 'Cookie',
  joiner: '; ',
  split: (text) => text.split(/;[ \t]*/).filter((pair) => pair !== ''),
  decodeName: (name) => name.trim(),
  encodeName: (name) => (isHeaderName(name) ? name : undefined),
  encodeValue: (value) => (value.includes(';') ? undefined : toHeaderValue(value)),
};

type Group = Handle<PairEditFields>;
type PairsField = `${'add' | 'set'}${Noun}s` | `replace${Noun}Keys`;

interface Pair {
  readonly name: string;
  /** As it goes on the wire. */
  readonly text: string;
}

/** Gives back the same list when it has nothing to change. */
type PairEdit = (pairs: readonly Pair[]) => readonly Pair[];

const without = (pairs: readonly Pair[], name: string): readonly Pair[] =>
  pairs.some((pair) => pair.name === name) ? pairs.filter((pair) => pair.name !== name) : pairs;

function readEdits(group: Group, syntax: PairSyntax): PairEdit[] {
  const { noun } = syntax;
  const rows = (field: PairsField) => group.pairs(field).filter(([name]) => name !== '');
  const written = (text: string | undefined, field: PairsField): string => {
    if (text === undefined) throw group.wrong(field, `made of names and values that a ${noun.toLowerCase()} can have`);
    return text;
  };
  const newPairs = (field: PairsField): Pair[] =>
    rows(field).map(([name, value]) => {
      return { name, text: `${written(syntax.encodeName(name), field)}=${written(syntax.encodeValue(value), field)}` };
    });

  const add =
    (pair: Pair): PairEdit =>
    (pairs) => [...pairs, pair];
  const set =
    (pair: Pair): PairEdit =>
    (pairs) => {
      const at = pairs.findIndex(({ name }) => name === pair.name);
      return without(pairs, pair.name).toSpliced(at < 0 ? pairs.length : at, 0, pair);
    };
  const rename = ([from, to]: [string, string]): PairEdit => {
    const newName = written(syntax.encodeName(to), `replace${noun}Keys`);
    const renamed = ({ text }: Pair): Pair => ({ name: to, text: newName + text.slice(splitPair(text)[0].length) });
    return (pairs) => {
      const rest = without(pairs, from);
      return rest === pairs ? pairs : [...rest, ...pairs.filter(({ name }) => name === from).map(renamed)];
    };
  };
  const remove =
    (name: string): PairEdit =>
    (pairs) =>
      without(pairs, name);

  return [
    ...newPairs(`add${noun}s`).map(add),
    ...newPairs(`set${noun}s`).map(set),
    ...rows(`replace${noun}Keys`)
      .filter(([, to]) => to !== '')
      .map(rename),
    ...group
      .texts(`remove${noun}Keys`)
      .filter((name) => name !== '')
      .map(remove),
  ];
}

/** Undefined when the group has no edits. The pairs that are not edited keep their bytes and their order. */
export function compilePairEdits(group: Group, syntax: PairSyntax): ((text: string) => string) | undefined {
  const edits = readEdits(group, syntax);
  if (edits.length === 0) return undefined;
  const toPair = (text: string): Pair => ({ name: syntax.decodeName(splitPair(text)[0]), text });
  return (text) => {
    const before: readonly Pair[] = syntax.split(text).map(toPair);
    let after = before;
    for (const edit of edits) after = edit(after);
    return after === before ? text : after.map((pair) => pair.text).join(syntax.joiner);
  };
}
