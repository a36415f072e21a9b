import { decodeEscapes } from '../paths/path-text.js';
import { stripParameters } from '../paths/request-path.js';
import { literalStem } from '../patterns/ant-pattern.js';
import { WILDCARD } from '../patterns/segment-pattern.js';
import type { ConditionSet } from './condition-set.js';
import type { Condition } from './condition.js';
import { isEquality } from './operators.js';

export type MatchMode = 'antPathMatch' | 'pathPattern';

/** What every path that meets a condition begins with, in decoded segments without parameters, empty ones left out. */
export interface PathPrefix {
  readonly segments: readonly string[];
  /** The start of the next segment. */
  readonly partial: string;
}

const ANY_PATH: PathPrefix = { segments: [], partial: '' };

function prefixOf(text: string, endsSegment: boolean): PathPrefix {
  const parts = decodeEscapes(text).split('/');
  const partial = endsSegment ? '' : parts.pop()!;
  return {
    segments: parts.map(stripParameters).filter((segment) => segment !== ''),
    partial: /^[^%;]*/.exec(partial)![0],
  };
}

function hasOuterAlternative(source: string): boolean {
  if (!source.includes('|')) return false;
  if (source.includes('[') || source.includes('\\Q')) return true;
  let depth = 0;
  for (const character of source.replace(/\\./gs, '')) {
    if (character === '(') depth++;
    else if (character === ')') depth--;
    else if (character === '|' && depth === 0) return true;
  }
  return false;
}

function regexStart(source: string): string {
  if (hasOuterAlternative(source)) return '';
  const [, escaped = '', next] = /^\^?((?:[\w/\x80-\ud7ff-]|\\[./-])*)(\(\?\w+\)|.?)/s.exec(source)!;
  const literal = escaped.replaceAll('\\', '');
  // A quantifier may make the last character optional, even from behind a flag group or an empty quotation.
  return /^([?*{+\\]|\(\?)/.test(next!) ? literal.slice(0, -1) : literal;
}

function conditionPrefix({ data: { paramType, operator, paramValue }, fault }: Condition, mode: MatchMode): PathPrefix {
  if (paramType !== 'uri' || fault) return ANY_PATH;
  const value = paramValue.trim();
  if (isEquality(operator)) return prefixOf(value, true);
  if (operator === 'startsWith') return prefixOf(value, false);
  if (operator === 'regex') return prefixOf(regexStart(value), false);
  if (operator !== 'match' && operator !== 'pathPattern') return ANY_PATH;
  // A literal pattern, with or without a final `/**`, belongs to both syntaxes.
  const stem = literalStem(value);
  if (stem !== undefined) return prefixOf(stem, true);
  if ((operator === 'pathPattern') !== (mode === 'pathPattern')) return ANY_PATH;
  return prefixOf(value.split(WILDCARD, 1)[0]!, false);
}

const depthOf = ({ segments, partial }: PathPrefix): number => segments.length + (partial === '' ? 0 : 0.5);

/** A path that meets the set begins with at least one of these. */
export function prefixesOf({ conditions, any }: ConditionSet, mode: MatchMode): PathPrefix[] {
  const prefixes = conditions.map((condition) => conditionPrefix(condition, mode));
  if (any) return prefixes.some((prefix) => depthOf(prefix) === 0) ? [ANY_PATH] : prefixes;
  return [prefixes.reduce((best, prefix) => (depthOf(prefix) > depthOf(best) ? prefix : best), ANY_PATH)];
}
