import { Scanner } from '../scanner.js';
import { isContainer, type Json, type JsonContainer } from './json.js';
import { INDEX, parseFilter, takeQuoted } from './path-filter.js';

/** A value and where it lies. The root has no parent. */
export interface Place {
  readonly value: Json;
  readonly parent?: JsonContainer;
  readonly key?: string | number;
}

export type JsonPath = (root: Json) => Place[];
type Step = (place: Place, root: Json) => Place[];

function children({ value: parent }: Place): Place[] {
  if (!isContainer(parent)) return [];
  return Array.from<[string | number, Json], Place>(parent.entries(), ([key, value]) => ({ value, parent, key }));
}

function members(keys: (string | number)[]): Step {
  return ({ value: parent }) =>
    keys.flatMap((key): Place[] => {
      if (typeof key === 'string') {
        return parent instanceof Map && parent.has(key) ? [{ value: parent.get(key) as Json, parent, key }] : [];
      }
      if (!Array.isArray(parent)) return [];
      const value = parent.at(key);
      return value === undefined ? [] : [{ value, parent, key: key < 0 ? parent.length + key : key }];
    });
}

/** The containers at and below `places`, each once, however the places nest. */
export function containersFrom(places: Place[]): Place[] {
  const found = places.filter(({ value }) => isContainer(value));
  // In a tree, only a place that was given can be reached twice.
  const given = new Set(found.map(({ value }) => value));
  // The loop also reaches what it adds.
  for (const place of found) {
    const parent = place.value as JsonContainer;
    parent.forEach((value: Json, key: string | number) => {
      if (isContainer(value) && !given.has(value)) found.push({ value, parent, key });
    });
  }
  return found;
}

function bracketStep(scanner: Scanner): Step {
  if (scanner.take(/\*\s*]/y)) return children;
  if (scanner.take(/\?\s*\(/y)) {
    const filter = parseFilter(scanner);
    scanner.expect(']');
    // As in Jayway, a filter tests the items of a list, but an object itself.
    return (place, root) =>
      (place.value instanceof Map ? [place] : children(place)).filter((p) => filter(p.value, root));
  }
  const slice = scanner.take(/(-?\d+)?\s*:\s*(-?\d+)?/y);
  if (slice) {
    const [from, to] = slice.split(':').map((bound) => (bound.trim() ? Number(bound) : undefined));
    scanner.expect(']');
    return (place) => (Array.isArray(place.value) ? children(place).slice(from, to) : []);
  }
  const key = () => takeQuoted(scanner) ?? Number(scanner.expect(INDEX, 'a quoted name or an index'));
  return members(scanner.listUntil(']', key));
}

function parseStep(scanner: Scanner): Step {
  if (scanner.take('[')) return bracketStep(scanner);
  return scanner.take('*') ? children : members([scanner.expect(/[^\s.[\]()]+/y, 'a name')]);
}

/** Compiles the dialect of Jayway's JsonPath. `what` names the field in the error for a path that does not parse. */
export function compileJsonPath(source: string, what: string): JsonPath {
  const scanner = new Scanner(source, what);
  const steps: { step: Step; deep: boolean }[] = [];
  if (!scanner.take(/[$@]/y)) steps.push({ step: parseStep(scanner), deep: false });
  for (let joint; (joint = scanner.take(/\.\.?|(?=\[)/y)) !== undefined;) {
    steps.push({ step: parseStep(scanner), deep: joint === '..' });
  }
  scanner.expectEnd();
  return (root) =>
    steps.reduce<Place[]>(
      (places, { step, deep }) => (deep ? containersFrom(places) : places).flatMap((place) => step(place, root)),
      [{ value: root }],
    );
}
