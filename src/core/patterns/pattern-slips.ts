// Path patterns that parse, but that were written for another gateway or framework and mean something else here.

/** How a path is compared: as an Ant pattern, as Spring's PathPattern, or as plain text. */
export type PathSyntax = 'ant' | 'pathPattern' | 'literal';

/** A form to look for, and what to say of it. `$1` is the first group. */
type Sign = readonly [form: RegExp, advice: string];

const REST = 'write ** for the rest of the path';
const QUERY: Sign = [
  /\?[\w.-]+=/,
  'has a query, which is no part of the path; use a condition with the paramType query',
];
const PASTED: Sign = [
  /[\p{Cc}\p{Cf}\uff0a\uff0f\uff5b\uff5d]/u,
  'has an invisible character, or a full-width * / { or }; type it again',
];

/** These are looked for in the whole pattern. */
const VARIABLE_SIGNS: readonly Sign[] = [
  [/\/\{(\w+(?:\.\.\.|\+|\*|=\*\*|:\.[*+]|:path))\}$/, `has {$1}, which matches one segment at most; ${REST}`],
  [
    /\{(\w+):(int|integer|long|number|str|string|uuid|guid|alpha|slug)\}/,
    'has {$1:$2}, where $2 is read as a regex and not as a type; write {$1}, or a regex such as {$1:\\d+}',
  ],
  [/\{(\w+)\?\}/, 'has {$1?}, but a segment cannot be optional; give one path with {$1} and one without it'],
  [/\{[^{}:]*[,|][^{}:]*\}(?![^{]*\})/, 'has alternatives in braces, which match any text; give each path by itself'],
  [/\$\{([a-z]\w*)\}/, 'has ${$1}, which asks for a literal $; write {$1}'],
];

/** These are looked for outside the braces, since a `{name:regex}` may hold anything. */
const TEXT_SIGNS: readonly Sign[] = [
  [/\/(:\w+[*+]|\[\[?\.\.\.\w+\]\]?|<path:\w+>)$/, `has $1, which is matched as it is written; ${REST}`],
  [
    /\/(\*(?:path|filepath|rest|splat|any|wildcard))$/,
    `has $1, which matches one segment that ends in those letters; ${REST}`,
  ],
  [/\/:([A-Za-z_]\w*)/, 'has :$1, which is matched as it is written; write {$1} for any one segment'],
  [/<(?:\w+:)?(\w+)>/, 'has <$1>, which is matched as it is written; write {$1} for any one segment'],
  [/\/\[([A-Za-z_]\w*)\](?=\/|$)/, 'has [$1], which is matched as it is written; write {$1} for any one segment'],
  [/\/\(?\.[*+]\)?\$?$/, `ends in a regex, but it is a path pattern; ${REST}`],
  [
    /[\\|^]|\$$|\(\?|\(\.[*+]|\[[^\]]*-[^\]]*\]|\][*+]/,
    'looks like a regex, but it is a path pattern; write {name:regex} for one segment, or use a condition with the operator regex',
  ],
  QUERY,
  PASTED,
  [/#/, 'has a #, and what follows a # is never sent to a server'],
  [/,\s*\//, 'has several paths with commas between them; give each path by itself'],
  [/\/\.\.?(?=\/|$)/, 'has a . or .. segment, which no request has once its path is resolved'],
  [
    /[^/]\*\*|\*\*[^/]/,
    'has ** inside a segment, where it acts as * and stops at a slash; give ** a segment of its own, as in /api/** or /**/*.js',
  ],
  [/[{}]/, 'has a brace without its partner, which is matched as it is written'],
];

const ANT_TAIL: Sign = [/\{\*(\w+)\}/, `has {*$1}, which matches one segment at most; ${REST}`];
const LITERAL_WILDCARD: Sign = [
  /\/(\*+|\.\*|\{[^/]*\}|:[A-Za-z_]\w*)(?=\/|$)/,
  'has $1, which this operator matches as it is written; use the operator match, with {name} for one segment and ** for many',
];

/** Most patterns are plain names with a whole-segment wildcard here and there. */
const PLAIN = /^(?:\/(?:[\w-]+|\*\*?|\{\w+\}))*\/?$/;
const VARIABLE = /\{(?:\{[^{}]*\}|[^{}])*\}/g;
/** The signs are not all linear, and no pattern that a person wrote is this long. */
const MAX_LENGTH = 1024;

function firstAdvice(signs: readonly Sign[], text: string): string | undefined {
  for (const [form, advice] of signs) {
    const found = form.exec(text);
    if (found) return advice.replace(/\$(\d)/g, (_, group: string) => found[Number(group)]!);
  }
  return undefined;
}

/** Says why `pattern` does not do what it seems to say, and what to write. The text follows the pattern's name. */
export function patternSlip(pattern: string, syntax: PathSyntax): string | undefined {
  if (pattern.length > MAX_LENGTH) return undefined;
  if (syntax === 'literal') return firstAdvice([LITERAL_WILDCARD, QUERY, PASTED], pattern);
  if (PLAIN.test(pattern)) return undefined;
  return (
    firstAdvice(syntax === 'ant' ? [ANT_TAIL, ...VARIABLE_SIGNS] : VARIABLE_SIGNS, pattern) ??
    firstAdvice(TEXT_SIGNS, pattern.replace(VARIABLE, '_'))
  );
}
