// Damaged YAML for the parsers' fuzz tests.
import fc from 'fast-check';

const PIECES = [
  ...'{}[]:,-#&*!|>\'"%@`\\?\n\t\0$/',
  ...[
    '${',
    '$${',
    '${A:',
    '${A}',
    '\n---\n',
    '\n...\n',
    '<<: ',
    '&a ',
    '*a',
    '!!binary ',
    '!!set ',
    '? ',
    ': ',
    '- ',
    '\n  ',
  ],
  ...['__proto__', 'constructor', 'null', 'false', '-1', '1e999', '[0]', '**', '(', '\ud800', '%YAML 1.1\n---\n'],
];

/** One of `seeds`, with a few stretches cut out or replaced. */
export function mangled(seeds) {
  const edit = fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom('', ...PIECES));
  return fc.tuple(fc.constantFrom(...seeds), fc.array(edit, { minLength: 1, maxLength: 4 })).map(([seed, edits]) =>
    edits.reduce((text, [place, length, piece]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + piece + text.slice(at + length);
    }, seed),
  );
}

/** Thirty lines that expand to 9^30 values. */
export function aliasBomb() {
  const level = (n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`).join(', ')}]`;
  return ['a0: &a0 x', ...Array.from({ length: 30 }, (_, n) => level(n))].join('\n');
}
