import { decodePath, pathText } from '../paths/path-text.js';
import { stripParameters } from '../paths/request-path.js';
import { rememberLast } from '../remember-last.js';
import { literalStem, stemTest } from './ant-pattern.js';
import { compileSegment, type TextTest, WILDCARD } from './segment-pattern.js';

/** Parameters go before decoding, so an escaped `;` is part of its segment. */
const segmentsOf = rememberLast((path) => decodePath(stripParameters(path)).split('/'));

const isTail = (segment: string): boolean => segment === '**' || /^\{\*[^{}]+\}$/.test(segment);

function checkBraces(segment: string): void {
  let depth = 0;
  for (const character of segment.replace(/\\./g, '')) {
    if (character === '{') depth++;
    else if (character === '}' && --depth < 0) break;
  }
  if (depth !== 0) throw new SyntaxError('a path pattern has unbalanced braces');
}

function generalTest(pattern: string): TextTest {
  const segments = pattern.split('/');
  const hasTail = isTail(segments.at(-1)!);
  if (hasTail) segments.pop();
  const tests = segments.map((segment, index): TextTest => {
    if (isTail(segment) || segment.includes('{*')) throw new SyntaxError('** and {*name} must end a path pattern');
    checkBraces(segment);
    const test = compileSegment(segment);
    const mayBeEmpty = !WILDCARD.test(segment) || (segment === '*' && !hasTail && index === segments.length - 1);
    return mayBeEmpty ? test : (text) => text !== '' && test(text);
  });
  return (path) => {
    const given = segmentsOf(path);
    if (!pattern.startsWith('/') || (hasTail ? given.length < tests.length : given.length !== tests.length))
      return false;
    return tests.every((test, index) => test(given[index]!));
  };
}

/** Spring's PathPattern, on decoded segments without their `;` parameters. It throws on a pattern that Spring refuses. */
export function compilePathPattern(pattern: string): TextTest {
  const stem = pattern.includes('}') ? undefined : literalStem(pattern);
  if (stem === undefined) return generalTest(pattern);
  const plainTest = stemTest(pattern, stem);
  let general: TextTest | undefined;
  return (path) => (path.includes(';') ? (general ??= generalTest(pattern))(path) : plainTest(pathText(path)));
}
