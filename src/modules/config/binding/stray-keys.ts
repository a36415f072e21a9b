import { nearest } from '../../../common/text/nearest.js';
import { configGroups } from '../decorators.js';
import { canonical, type Source } from '../sources/source.js';
import { fieldAt, knownKeys } from './known-keys.js';
import { expectation } from './values.js';

/** Other roots belong to Spring, or to extensions. */
const OURS = /^(shenyu|yugate|server)(\.|$)/;
const MAX_HINTS = 200;

function ancestorsOf(key: string): string[] {
  const segments = key.split('.', 32);
  return segments.slice(1).map((_, index) => segments.slice(0, index + 1).join('.'));
}

/** With one of these for its colon or space, a key and its value are valid YAML: one piece of text. */
const pastingHint = (text: string) =>
  /:[\xa0\u3000]|\uff1a/.test(text) ? '; a no-break or full-width character stands for a space or colon' : '';

/** Finds the entries that no class reads. A known key of the wrong shape is a fault, and an unknown one a warning. */
export function findStrayKeys(sources: readonly Source[]): { faults: string[]; warnings: string[] } {
  const known = knownKeys().filter(({ info }) => info.type !== 'section');
  const leaves = new Map(known.flatMap((leaf) => leaf.spellings.map((spelling) => [canonical(spelling), leaf])));
  const prefixes = configGroups().flatMap((group) => group.prefixes.map(canonical));
  const sections = new Set([...prefixes, ...[...leaves.keys()].flatMap(ancestorsOf)]);
  const names = known.map(({ key }) => key);
  const faults = new Map<string, string>();
  const warnings: string[] = [];
  let hints = 0;

  for (const { key: written, text, where } of sources.flat()) {
    const key = canonical(written);
    const leaf = leaves.get(key);
    if (text === '' || (leaf && leaf.info.type !== 'map' && leaf.info.type !== 'records')) continue;
    const parentKey = ancestorsOf(key).findLast((ancestor) => leaves.has(ancestor)) ?? '';
    const parent = leaves.get(parentKey);
    if (parent?.info.type === 'map') continue;
    if (parent?.info.type === 'list' && /^\.\d+$/.test(key.slice(parentKey.length))) continue;

    if (parent?.info.type === 'records') {
      const [, rest = ''] = /^\.\d+\.(.+)/.exec(key.slice(parentKey.length)) ?? [];
      if (fieldAt(parent.info.fields, rest)) continue;
      warnings.push(`${where}: unknown key ${written}; ${parent.key} is ${expectation(parent.info)}`);
    } else if (leaf?.info.type === 'records') {
      faults.set(key, `${where}: ${leaf.key} must be ${expectation(leaf.info)}`);
    } else if (parent) {
      if (!faults.has(parentKey)) faults.set(parentKey, `${where}: ${parent.key} must be ${expectation(parent.info)}`);
    } else if (OURS.test(key) && (leaf || sections.has(key) || sections.has(key.replace(/\.\d+(\..*)?$/, '')))) {
      faults.set(
        key,
        `${where}: ${written.replace(/\[\d+\].*/, '')} must be a section with keys below it${pastingHint(text)}`,
      );
    } else {
      const meant = hints++ < MAX_HINTS ? nearest(written, names, OURS.test(key) ? Infinity : 2) : undefined;
      if (meant) warnings.push(`${where}: unknown key ${written}; the nearest known key is ${meant}`);
      else if (OURS.test(key)) warnings.push(`${where}: unknown key ${written}`);
    }
  }
  return { faults: [...faults.values()], warnings };
}
