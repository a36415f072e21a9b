// The parsers hold a whole text's nodes before the builder sees the first one. So the limits are also checked on the
// tokens, which takes no memory. The counts here never exceed the builder's, so no allowed text is refused.
import { createRequire } from 'node:module';
import type * as Library from 'yaml';
import type { TreeBuilder } from './tree-builder.js';

type TokenType = Library.CST.TokenType | null;

export const loadYaml = () => createRequire(import.meta.url)('yaml') as typeof Library;

/** Every value but the first follows one of these. */
const BEFORE_A_VALUE = /[-:?,[{]|^\.\.\./gm;
const NOT_CONTENT = new Set<TokenType>(['space', 'newline', 'comment', 'doc-mode']);
const BEFORE_AN_ENTRY = new Set<TokenType>(['flow-seq-start', 'flow-map-start', 'comma']);

/** False when the text surely spells out no more than `maxValues`. It is far quicker than `checkLimitsOnTokens`. */
export function mayHoldMoreThan(text: string, maxValues: number): boolean {
  const marks = new RegExp(BEFORE_A_VALUE);
  let count = 1;
  while (count <= maxValues && marks.test(text)) count++;
  return count > maxValues;
}

/** Counts values and levels, one token at a time. */
class Tally {
  private readonly brackets: TokenType[] = [];
  private previous: TokenType = 'doc-end';
  private levelsOnLine = 0;
  private entries = 0;
  // One document may have both of its marks, and one entry both `?` and `:`, so only the larger count is sure.
  private readonly marks = { 'doc-start': 0, 'doc-end': 0, 'explicit-key-ind': 0, 'map-value-ind': 0 };

  get values(): number {
    const { marks } = this;
    const documents = Math.max(1, marks['doc-start'], marks['doc-end']);
    return documents + this.entries + Math.max(marks['explicit-key-ind'], marks['map-value-ind']);
  }

  get depth(): number {
    return this.levelsOnLine + this.brackets.length;
  }

  add(type: TokenType): void {
    if (type === 'newline') this.levelsOnLine = 0;
    if (NOT_CONTENT.has(type)) return;
    if (this.brackets.length > 0) this.addWithinBrackets(type);
    else this.addInBlock(type);
    if (type === 'flow-seq-start' || type === 'flow-map-start') this.brackets.push(type);
    this.previous = type;
  }

  private addWithinBrackets(type: TokenType): void {
    if (type === 'flow-seq-end' || type === 'flow-map-end') this.brackets.pop();
    else if (type === 'flow-error-end') this.brackets.length = 0;
    else if (BEFORE_AN_ENTRY.has(this.previous)) this.entries++;
    // `[a: b]` holds a map as well as its value.
    if (type === 'map-value-ind' && this.brackets.at(-1) === 'flow-seq-start') this.entries++;
  }

  private addInBlock(type: TokenType): void {
    if (type === 'doc-start' || (type === 'doc-end' && this.previous !== 'doc-end')) {
      this.marks[type]++;
    } else if (type === 'explicit-key-ind' || type === 'map-value-ind') {
      this.marks[type]++;
      this.levelsOnLine++;
    } else if (type === 'seq-item-ind') {
      this.entries++;
      this.levelsOnLine++;
    }
  }
}

/** Throws a `ConfigError` at the first token that is past a limit. JSON is read as the YAML that it is. */
export function checkLimitsOnTokens(text: string, builder: TreeBuilder): void {
  const { CST, Lexer } = loadYaml();
  const tally = new Tally();
  let line = 1;
  let isScalarText = false;
  for (const token of new Lexer().lex(text)) {
    // The lexer announces an unquoted scalar with a token of its own, since the text may look like anything.
    if (!isScalarText) tally.add(CST.tokenType(token));
    else if (token.endsWith('\n')) tally.add('newline');
    isScalarText = !isScalarText && token === CST.SCALAR;
    builder.checkDepth(tally.depth, line);
    builder.checkValues(tally.values, line);
    for (let at = token.indexOf('\n'); at >= 0; at = token.indexOf('\n', at + 1)) line++;
  }
}
