import type { Exchange } from '../exchange/exchange.js';
import type { ConditionData } from '../model/records.js';
import { decodeEscapes, pathText } from '../paths/path-text.js';
import { literalStem } from '../patterns/ant-pattern.js';
import type { TextTest } from '../patterns/segment-pattern.js';
import { rememberLast } from '../remember-last.js';
import { compileOperator } from './operators.js';

const SLASH = 0x2f;

/** Undefined for a path with `//` or parameters, which the two syntaxes of patterns read differently. */
const plainText = rememberLast((path) => (path.includes('//') || path.includes(';') ? undefined : pathText(path)));

/**
 * The commonest condition: a path pattern such as `/orders` or `/orders/**`. It is one small object where other
 * conditions are chains of closures, because among thousands of routes each link costs memory and a cache miss.
 */
export class StemCondition {
  readonly pathOnly = true;
  private general: TextTest | undefined = undefined;

  private constructor(
    readonly data: ConditionData,
    private readonly stem: string,
    private readonly takesMore: boolean,
  ) {}

  /** Undefined for any other condition. */
  static of(data: ConditionData): StemCondition | undefined {
    if (data.paramType !== 'uri' || (data.operator !== 'match' && data.operator !== 'pathPattern')) return undefined;
    const pattern = data.paramValue.trim();
    const stem = pattern.includes('}') ? undefined : literalStem(pattern);
    return stem ? new StemCondition(data, decodeEscapes(stem), stem !== pattern) : undefined;
  }

  test(_exchange: Exchange, path: string): boolean {
    const text = plainText(path);
    if (text === undefined) return (this.general ??= compileOperator(this.data))(path);
    const { stem } = this;
    if (text.length <= stem.length) return text === stem;
    return this.takesMore && text.charCodeAt(stem.length) === SLASH && text.startsWith(stem);
  }
}
