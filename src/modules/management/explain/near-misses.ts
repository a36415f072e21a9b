import { distance } from 'fastest-levenshtein';
import { toGatewayError } from '../../../core/errors/gateway-error.js';
import type { Exchange } from '../../../core/exchange/exchange.js';
import { fromBytes } from '../../../core/exchange/url-encoding.js';
import type { Condition } from '../../../core/matching/condition.js';
import { valueReader } from '../../../core/matching/request-values.js';
import { decodeEscapes, pathText } from '../../../core/paths/path-text.js';
import type { RuleEntry, SelectorEntry } from '../../../core/routing/route-table.js';
import { conditionText, isAboutSecret } from '../condition-text.js';
import type { NearMiss } from './explanation.js';

const MOST_LISTED = 5;
const LONGEST_VALUE = 120;
/** How near a loser came. One that lost on its path has less: the length of the part that it shares. */
const [OUTRANKED, PATH_HOLDS] = [2e6, 1e6];

type Entry = SelectorEntry | RuleEntry;

interface Loss {
  readonly entry: Entry;
  readonly nearness: number;
  readonly reason: () => string;
}

export const nameOf = ({ id, name }: { id: string; name: string }) => ({ id, name: name || id });

function outrankedBy(winner: Entry, loser: Entry): string {
  const but = `it matches, but "${nameOf(winner.data).name}"`;
  if (winner.score > loser.score) {
    const distinct = new Set(winner.conditions.conditions.map(({ data }) => conditionText(data))).size;
    if (distinct > loser.score) return `${but} has more conditions`;
    return `${but} ranks higher by repeating a condition, as a routes file does for the narrower route`;
  }
  if (winner.data.sort === loser.data.sort && winner.sort === loser.sort) return `${but} was added first`;
  return winner.data.sort < loser.data.sort
    ? `${but} has a lower sort`
    : `${but} is the last rule, which takes all traffic`;
}

/** The length of the start that a pattern and a path share, if that is a whole segment or a segment with a slip. */
function pathNearness(pattern: string, path: string): number {
  const literal = decodeEscapes(pattern.trim()).replace(/^\^/, '').toLowerCase();
  const [wanted, given] = [literal.split('/')[1] ?? '', path.split('/')[1]!.toLowerCase()];
  if (Math.abs(wanted.length - given.length) > 2 || distance(wanted, given) > Math.min(2, wanted.length >> 2)) return 0;
  let shared = 1;
  while (shared < literal.length && literal[shared] === path[shared]?.toLowerCase()) shared++;
  return shared;
}

/** Asks the compiled conditions themselves why selectors or rules lost, for one request at one point of the chain. */
export class NearMissFinder {
  constructor(
    private readonly exchange: Exchange,
    private readonly path: string,
  ) {}

  /** The nearest first. A rule is near by belonging to the winning selector. */
  nearMisses(level: NearMiss['level'], entries: readonly Entry[], winner: Entry | undefined): NearMiss[] {
    return entries
      .flatMap((entry) => (entry === winner ? [] : this.lossOf(entry, winner)))
      .filter(({ nearness }) => nearness > 0 || level === 'rule')
      .sort((a, b) => b.nearness - a.nearness)
      .slice(0, MOST_LISTED)
      .map(({ entry, reason }) => ({ level, ...nameOf(entry.data), reason: reason() }));
  }

  private lossOf(entry: Entry, winner: Entry | undefined): Loss {
    const { conditions, any } = entry.conditions;
    const holds = (condition: Condition) => this.test(condition) === true;
    const firstFailed = conditions.find((condition) => !holds(condition));
    if (winner && (any ? conditions.some(holds) : !firstFailed)) {
      return { entry, nearness: OUTRANKED, reason: () => outrankedBy(winner, entry) };
    }
    if (!firstFailed) return { entry, nearness: 0, reason: () => 'it has no condition, so it matches nothing' };
    const failed = any ? conditions : [firstFailed];
    const nearness = Math.max(
      ...failed.map(({ data, pathOnly }) =>
        pathOnly ? pathNearness(data.paramValue, pathText(this.path)) : PATH_HOLDS,
      ),
    );
    return { entry, nearness, reason: () => failed.map((condition) => this.failureText(condition)).join('; or ') };
  }

  private test(condition: Condition): boolean | Error {
    try {
      return condition.test(this.exchange, this.path);
    } catch (error) {
      return toGatewayError(error);
    }
  }

  private failureText(condition: Condition): string {
    const { paramType, paramName, operator } = condition.data;
    const wanted = conditionText(condition.data);
    if (this.test(condition) instanceof Error) return `${wanted}, which cannot be evaluated for this request`;
    const value = valueReader(paramType, paramName)(this.exchange, this.path);
    if (value === undefined) return `${wanted}, but it is absent`;
    if (operator.startsWith('Time') && paramName.trim() === '') return `${wanted}, but the clock says otherwise`;
    if (isAboutSecret(condition.data)) return `${wanted}, but it differs`;
    const isBytes = paramType === 'header' || paramType === 'cookie';
    const text = isBytes ? fromBytes(value) : paramType === 'uri' ? pathText(value) : value;
    return `${wanted}, but it is "${text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}...` : text}"`;
  }
}
