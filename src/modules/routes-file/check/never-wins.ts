import { isEquality } from '../../../core/matching/operators.js';
import type { Problem } from '../../../core/model/changes.js';
import type { ConditionData, RecordSet, RuleData, SelectorData } from '../../../core/model/records.js';

interface Contender {
  readonly record: SelectorData | RuleData;
  readonly score: number;
  /** It matches when every condition of any one alternative holds. */
  readonly alternatives: readonly (readonly ConditionData[])[];
}

const isWild = (segment: string) => /[*?{]/.test(segment);

/** The segments of a condition that is an Ant pattern on the path, or can be read as one. */
function segmentsOf({ paramType, operator, paramValue }: ConditionData): string[] | undefined {
  const exact = isEquality(operator) && !isWild(paramValue);
  return paramType === 'uri' && (operator === 'match' || exact) ? paramValue.trim().split(/\/+/).slice(1) : undefined;
}

function patternCovers(wide: readonly string[], narrow: readonly string[]): boolean {
  for (const [index, segment] of wide.entries()) {
    const other = narrow[index];
    if (segment === '**' && index === wide.length - 1) return true;
    const takesAny = /^(\*|\{[^:{}]*\})$/.test(segment) && other !== undefined && other !== '**' && other !== '';
    if (!takesAny && segment !== other) return false;
  }
  return wide.length === narrow.length;
}

const identityOf = ({ paramType, operator, paramName, paramValue }: ConditionData) =>
  JSON.stringify([paramType, operator.replace('equals', '='), paramType === 'uri' ? '' : paramName, paramValue.trim()]);

function implies(known: ConditionData, wanted: ConditionData): boolean {
  const [narrow, wide] = [segmentsOf(known), wanted.operator === 'match' ? segmentsOf(wanted) : undefined];
  return narrow && wide ? patternCovers(wide, narrow) : identityOf(known) === identityOf(wanted);
}

/** The literal prefixes of the path pattern, shortest first, and the other conditions. Rivals are filed by these. */
function keysOf(conditions: readonly ConditionData[]): { prefixes: string[]; others: string[] } {
  const segments = conditions.map(segmentsOf).find(Boolean) ?? [];
  const wild = segments.findIndex(isWild);
  const literal = wild < 0 ? segments : segments.slice(0, wild);
  const others = conditions.filter((condition) => !segmentsOf(condition)).map(identityOf);
  return { prefixes: ['', ...literal.map((_, index) => literal.slice(0, index + 1).join('/'))], others };
}

/** Bounds the work where thousands of rivals share a key. */
const MAX_RIVALS = 200;

/** Each contender that stronger ones certainly cover, with one of those. */
function* covered(contenders: readonly Contender[]): Generator<[loser: Contender, winner: Contender]> {
  const stronger = new Map<string, { winner: Contender; needs: readonly ConditionData[] }[]>();
  const coverOf = (conditions: readonly ConditionData[]) => {
    const { prefixes, others } = keysOf(conditions);
    const rivals = prefixes.flatMap((prefix) => ['', ...others].flatMap((other) => stronger.get(prefix + other) ?? []));
    // Every request has a path.
    const known = [...conditions, { paramType: 'uri', operator: 'match', paramName: '', paramValue: '/**' }];
    return rivals.find(({ needs }) => needs.every((wanted) => known.some((each) => implies(each, wanted))))?.winner;
  };
  for (const contender of contenders.toSorted((a, b) => b.score - a.score || a.record.sort - b.record.sort)) {
    const [first, ...rest] = contender.alternatives;
    const winner = first && coverOf(first);
    if (winner && rest.every(coverOf)) yield [contender, winner];
    for (const needs of contender.alternatives) {
      const { prefixes, others } = keysOf(needs);
      const key = `${prefixes.at(-1)}${others.at(-1) ?? ''}`;
      const rivals = stronger.get(key) ?? [];
      if (rivals.length < MAX_RIVALS) stronger.set(key, [...rivals, { winner: contender, needs }]);
    }
  }
}

function contenderOf(record: SelectorData | RuleData): Contender {
  const conditions = 'type' in record ? record.conditionList : record.conditionDataList;
  const score = record.matchMode === 0 ? conditions.length : 0;
  if ('type' in record && record.type === 0) return { record, score, alternatives: [[]] };
  if (record.matchMode === 1) return { record, score, alternatives: conditions.map((condition) => [condition]) };
  return { record, score, alternatives: 'type' in record && conditions.length === 0 ? [] : [conditions] };
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item)))?.push(item);
  return groups;
}

/** Enabled selectors and rules that no request can reach. It may miss one, and never reports one wrongly. */
export function findNeverWinning(records: RecordSet): Problem[] {
  const problems: Problem[] = [];
  const report = (record: SelectorData | RuleData, message: string) =>
    problems.push({ group: 'type' in record ? 'SELECTOR' : 'RULE', key: record.id, message });
  const compete = (rivals: readonly (SelectorData | RuleData)[], matters: (id: string) => boolean) => {
    const contenders = rivals.map(contenderOf);
    for (const { record, alternatives } of contenders) {
      if (alternatives.length === 0) report(record, 'it can never win, as it has no conditions');
    }
    for (const [{ record }, winner] of covered(contenders)) {
      const message = `it can never win for ${record.pluginName}, as "${winner.record.name}" ranks higher and matches the same requests`;
      if (matters(record.id)) report(record, message);
    }
  };

  const rules = groupBy(
    records.RULE.filter(({ enabled }) => enabled),
    ({ selectorId }) => selectorId,
  );
  const selectors = records.SELECTOR.filter(({ enabled }) => enabled);
  const acting = new Set(selectors.filter(({ id, continued }) => !continued || rules.has(id)).map(({ id }) => id));
  for (const rivals of groupBy(selectors, ({ pluginName }) => pluginName).values())
    compete(rivals, (id) => acting.has(id));

  for (const { id, type, continued } of selectors) {
    const own = rules.get(id) ?? [];
    const inert = !continued ? own : type === 0 ? own.toSorted((a, b) => a.sort - b.sort).slice(0, -1) : undefined;
    const why = continued ? 'a full selector uses only its last rule' : 'its selector has "continued: false"';
    if (inert) for (const rule of inert) report(rule, `it can never win, as ${why}`);
    else if (own.length > 1 || own[0]?.matchMode === 1) compete(own, () => true);
  }
  return problems;
}
