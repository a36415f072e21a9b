import { configGroups } from '../decorators.js';
import { warnOfEncryption } from '../foreign/encrypted-values.js';
import { foreignRowFor } from '../foreign/foreign-keys.js';
import { isSwitchedOff } from '../foreign/ignored-keys.js';
import type { Settings } from '../sources/settings.js';
import { canonical, type Entry, type Source } from '../sources/source.js';
import { fieldAt, knownKeys } from './known-keys.js';
import { meantKey } from './meant-key.js';
import { expectation } from './values.js';

const OURS = /^(shenyu|yugate|server)(\.|$)/;
/** Any root that is neither ours nor Spring's may belong to an extension or a placeholder, and is left alone. */
const SPRINGS = /^(spring|management|logging|eureka)(\.|$)/;
const MAX_HINTS = 200;

function ancestorsOf(key: string): string[] {
  const segments = key.split('.', 32);
  return segments.slice(1).map((_, index) => segments.slice(0, index + 1).join('.'));
}

/** With one of these for its colon or space, a key and its value are valid YAML: one piece of text. */
const pastingHint = (text: string) =>
  /:[\xa0\u3000]|\uff1a/.test(text) ? '; a no-break or full-width character stands for a space or colon' : '';

interface StrayKeys {
  readonly faults: string[];
  readonly warnings: string[];
  /** The entries that the table of foreign keys has a row for. */
  readonly foreign: Entry[];
}

/** Finds the entries that no class reads. A known key of the wrong shape is a fault, and an unknown one a warning. */
export function findStrayKeys(sources: readonly Source[], settings: Settings): StrayKeys {
  const known = knownKeys().filter(({ info }) => info.type !== 'section');
  const leaves = new Map(known.flatMap((leaf) => leaf.spellings.map((spelling) => [canonical(spelling), leaf])));
  const prefixes = configGroups().flatMap((group) => group.prefixes.map(canonical));
  const sections = new Set([...prefixes, ...[...leaves.keys()].flatMap(ancestorsOf)]);
  const names = known.map(({ key }) => key);
  const faults = new Map<string, string>();
  const warnings: string[] = [];
  const foreign: Entry[] = [];
  let hints = 0;

  function describeUnknown(entry: Entry, key: string): string[] {
    const { where, formerKey, key: written } = entry;
    const unknown = `${where}: unknown key ${formerKey ?? written}`;
    const meant = hints++ < MAX_HINTS ? meantKey(written, names) : undefined;
    if (meant) return [`${unknown}; the nearest known key is ${meant}`];
    if (OURS.test(key)) return [unknown];
    if (!SPRINGS.test(key)) return warnOfEncryption(entry, settings.one([key]) === entry ? entry.text : '');
    return isSwitchedOff(key, settings) ? [] : [`${where}: ${written} is ignored: Yugate has no such setting`];
  }

  for (const entry of sources.flat()) {
    const { key: written, text, where } = entry;
    const key = canonical(written);
    const leaf = leaves.get(key);
    if (leaf && leaf.info.type !== 'map' && leaf.info.type !== 'records') continue;
    const parentKey = ancestorsOf(key).findLast((ancestor) => leaves.has(ancestor)) ?? '';
    const parent = leaves.get(parentKey);
    const isSection = leaf !== undefined || sections.has(key) || sections.has(key.replace(/\.\d+(\..*)?$/, ''));
    // An empty entry counts here, because it hides a weaker source's.
    if (!parent && !isSection && foreignRowFor(written)) {
      foreign.push(entry);
      continue;
    }
    if (text === '' || parent?.info.type === 'map') continue;
    if (parent?.info.type === 'list' && /^\.\d+$/.test(key.slice(parentKey.length))) continue;

    if (parent?.info.type === 'records') {
      const [, rest = ''] = /^\.\d+\.(.+)/.exec(key.slice(parentKey.length)) ?? [];
      if (fieldAt(parent.info.fields, rest)) continue;
      warnings.push(`${where}: unknown key ${written}; ${parent.key} is ${expectation(parent.info)}`);
    } else if (leaf?.info.type === 'records') {
      faults.set(key, `${where}: ${leaf.key} must be ${expectation(leaf.info)}`);
    } else if (parent) {
      const line = `${where}: ${parent.key} must be ${expectation(parent.info)}`;
      if (parent.info.lenient || entry.formerKey) warnings.push(line);
      else if (!faults.has(parentKey)) faults.set(parentKey, line);
    } else if (isSection) {
      const line = `${where}: ${written.replace(/\[\d+\].*/, '')} must be a section with keys below it${pastingHint(text)}`;
      if (OURS.test(key) && !entry.formerKey) faults.set(key, line);
      else warnings.push(line);
    } else {
      warnings.push(...describeUnknown(entry, key));
    }
  }
  return { faults: [...faults.values()], warnings, foreign };
}
