import { decodeEscapes, pathText } from '../paths/path-text.js';
import { compileSegment, matchWithStars, type TextTest, WILDCARD } from './segment-pattern.js';

const segmentsOf = (text: string): string[] => text.split('/').filter((segment) => segment !== '');

/** The literal part of a pattern that is all literal, or literal up to a final `/**`. */
export function literalStem(pattern: string): string | undefined {
  const stem = pattern.endsWith('/**') ? pattern.slice(0, -3) : pattern;
  return pattern.startsWith('/') && !WILDCARD.test(stem) && !pattern.includes('//') ? stem : undefined;
}

/** The plain string test that such a pattern is, on a decoded path with no `//` or parameters. */
export function stemTest(pattern: string, stem: string): TextTest {
  const literal = decodeEscapes(stem);
  if (stem === pattern) return (text) => text === literal;
  return (text) => text.startsWith(literal) && (text.length === literal.length || text[literal.length] === '/');
}

function generalTest(pattern: string): TextTest {
  const segments = segmentsOf(pattern);
  const tests = segments.map(compileSegment);
  const isStar = (at: number) => segments[at] === '**';
  const last = segments.at(-1);
  const takesFolder = last === '*' && !segments.includes('**');
  return (path) => {
    if (path.startsWith('/') !== pattern.startsWith('/')) return false;
    const given = segmentsOf(pathText(path));
    const fits = (at: number, item: number) => tests[at]!(given[item]!);
    if (takesFolder && path.endsWith('/') && given.length === segments.length - 1) {
      return given.every((_, at) => fits(at, at));
    }
    if (last !== '**' && pattern.endsWith('/') !== path.endsWith('/')) return false;
    return matchWithStars(segments.length, given.length, isStar, fits);
  };
}

/** Spring's Ant patterns, on the decoded path. It throws only on a bad `{name:regex}`. */
export function compileAnt(pattern: string): TextTest {
  if (pattern === '/**') return (path) => path.startsWith('/');
  const stem = literalStem(pattern);
  if (stem === undefined) return generalTest(pattern);
  const plainTest = stemTest(pattern, stem);
  let general: TextTest | undefined;
  return (path) => plainTest(pathText(path)) || (path.includes('//') && (general ??= generalTest(pattern))(path));
}
