import { GatewayError, internalError, messageOf } from '../errors/gateway-error.js';
import { cannotRun } from '../errors/standard-errors.js';
import { ConditionSet } from '../matching/condition-set.js';
import { FieldError, Fields, parseEmbedded, SlipError } from '../model/fields.js';
import { sameRecord } from '../model/parse-record.js';
import type { Group, PluginData, RuleData, SelectorData } from '../model/records.js';
import { backtrackingCount } from '../patterns/safe-regex.js';
import type { Plugin } from '../plugin/plugin.js';
import type { Findings, ProblemMarks } from './findings.js';
import type { Generations, Scope } from './generations.js';
import type { Stored } from './record-index.js';
import type { Compiled, RuleEntry, SelectorEntry } from './route-table.js';

const BACKTRACKS = 'has a regex beyond RE2 (look-around or a back-reference), which runs under a time limit';

const BLANK_RULE = new SlipError('the handle is blank, so the rule is skipped and its requests pass unchanged');

export interface Workshop {
  readonly generations: Generations;
  readonly problems: Findings;
  readonly warnings: Findings;
  /** Guards whose broken records are skipped. */
  readonly ignored: ReadonlySet<string>;
}

interface Unit<R, V> extends Compiled<R, V> {
  readonly conditions: ConditionSet;
}

interface CompileInput<R, V> {
  readonly group: Group;
  readonly key: string;
  conditions(record: R): ConditionSet;
  value(record: R, scope: Scope): V;
}

const causeOf = (error: unknown): unknown =>
  error instanceof GatewayError && error.cause !== undefined ? error.cause : error;

function marksOf(cause: unknown): ProblemMarks | undefined {
  if (cause === BLANK_RULE) return { isSlip: true, isSkipped: true };
  return cause instanceof SlipError ? { isSlip: true } : undefined;
}

/** ShenYu reads both blank text and the JSON `null` as no handle at all. */
const isNoHandle = (handle: string): boolean => /^\s*(null\s*)?$/.test(handle);

/** A selector's handle means nothing to most plugins, so for them it cannot be wrong. */
function lenientJson(text: string): unknown {
  try {
    return parseEmbedded(text, 'handle');
  } catch {
    return undefined;
  }
}

function selectorConditions({ type, conditionList, matchMode }: SelectorData, isOfGuard: boolean): ConditionSet {
  if (type === 0) return ConditionSet.ALWAYS;
  return conditionList.length === 0 ? ConditionSet.NEVER : new ConditionSet(conditionList, matchMode === 1, isOfGuard);
}

function ruleConditions({ conditionDataList, matchMode }: RuleData, isOfGuard: boolean): ConditionSet {
  if (conditionDataList.length === 0) return matchMode === 1 ? ConditionSet.NEVER : ConditionSet.ALWAYS;
  return new ConditionSet(conditionDataList, matchMode === 1, isOfGuard);
}

/** Runs one plugin's compile hooks, and decides what becomes of a record that fails them. */
export class RecordCompiler {
  private readonly isGuard: boolean;

  constructor(
    private readonly plugin: Plugin,
    private readonly shop: Workshop,
  ) {
    this.isGuard = plugin.role === 'guard';
  }

  config(stored: Stored<PluginData> | undefined, previous?: Compiled<PluginData>): Compiled<PluginData> {
    const { plugin } = this;
    const given = stored ?? { record: { name: plugin.name, config: '', enabled: true }, place: 0 };
    return this.compile<PluginData, unknown>(given, previous && { ...previous, conditions: ConditionSet.ALWAYS }, {
      group: 'PLUGIN',
      key: plugin.name,
      conditions: () => ConditionSet.ALWAYS,
      value({ config }, scope) {
        const parsed = parseEmbedded(config, 'config');
        return plugin.compileConfig ? plugin.compileConfig(new Fields(parsed, 'config'), scope) : parsed;
      },
    });
  }

  selector(stored: Stored<SelectorData>, previous: SelectorEntry | undefined): SelectorEntry | undefined {
    if (previous?.data === stored.record && previous.place === stored.place) return previous;
    const { plugin } = this;
    const unit = this.compile(stored, previous, {
      group: 'SELECTOR',
      key: stored.record.id,
      conditions: (record) => selectorConditions(record, this.isGuard),
      value: ({ handle, continued }, scope) => ({
        selector: plugin.compileSelector
          ? plugin.compileSelector(parseEmbedded(handle, 'handle'), scope)
          : plugin.upstreamProtocol === undefined && lenientJson(handle),
        rule: continued ? undefined : this.ruleValue('', scope),
      }),
    });
    return this.entry(unit, unit.data.conditionList.length, stored.place, 1);
  }

  /** Under a selector that takes all traffic, conditions are ignored and the last rule wins. */
  rule(stored: Stored<RuleData>, previous: RuleEntry | undefined, takesAll: boolean): RuleEntry | undefined {
    const unit = this.compile(stored, previous, {
      group: 'RULE',
      key: stored.record.id,
      conditions: (record) => (takesAll ? ConditionSet.ALWAYS : ruleConditions(record, this.isGuard)),
      value: ({ handle }, scope) => {
        if (this.plugin.skipsBlankRules && isNoHandle(handle)) throw BLANK_RULE;
        return this.ruleValue(handle, scope);
      },
    });
    return this.entry(unit, takesAll ? 0 : unit.data.conditionDataList.length, stored.place, takesAll ? -1 : 1);
  }

  /** The record is no longer in force. */
  forget(group: Group, key: string, compiled: Compiled<unknown> | undefined): void {
    if (compiled) this.shop.generations.retire(compiled.scope);
    this.shop.problems.clear(group, key);
    this.shop.warnings.clear(group, key);
  }

  private ruleValue(handle: string, scope: Scope): unknown {
    scope.absent = isNoHandle(handle);
    const parsed = parseEmbedded(handle, 'handle');
    scope.isNull = parsed === null;
    return this.plugin.compileRule ? this.plugin.compileRule(new Fields(parsed, 'handle'), scope) : parsed;
  }

  private entry<R extends SelectorData | RuleData, V>(unit: Unit<R, V>, count: number, place: number, sign: number) {
    const { data, value, refusal, scope, conditions } = unit;
    const isUnreadable = conditions.fault !== undefined || data.fault !== undefined;
    if (!data.enabled || (isUnreadable && refusal === 'pass')) return void this.shop.generations.retire(scope);
    // A route whose reach is unknown answers only for what no other route takes. A guard keeps its rank.
    const score = isUnreadable && !this.isGuard ? -1 : data.matchMode === 0 ? count : 0;
    const [id, sort, cacheable] = [data.id, sign * data.sort, !data.matchRestful];
    return {
      id,
      data,
      value,
      refusal,
      scope,
      conditions,
      score,
      sort,
      place: sign * place,
      cacheable,
      memo: undefined,
      route: undefined,
      routesVersion: -1,
    };
  }

  private compile<R extends PluginData | SelectorData | RuleData, V>(
    { record, fallback }: Stored<R>,
    previous: Unit<R, V> | undefined,
    input: CompileInput<R, V>,
  ): Unit<R, V> {
    const { generations, problems } = this.shop;
    const { group, key } = input;
    const isReusable = (version: R) => previous?.refusal === undefined && sameRecord(previous?.data, version);
    problems.clear(group, key);
    if (isReusable(record)) return { ...previous!, data: record };

    const { unit, failure, isAnswer, marks } = this.attempt(record, input);
    let result = unit;
    if (failure !== undefined && fallback && !isAnswer && !this.isGuard) {
      const older = isReusable(fallback) ? previous! : this.attempt(fallback, input).unit;
      if (older.refusal === undefined) result = older;
      generations.retire(result === unit ? older.scope : unit.scope);
    }
    if (failure !== undefined) {
      const message = result === unit ? failure : `${failure}; the last good version stays`;
      problems.set(group, key, record.name, message, marks);
    }
    if (previous && previous.scope !== result.scope) generations.retire(previous.scope);
    return result;
  }

  private attempt<R extends PluginData | SelectorData | RuleData, V>(data: R, input: CompileInput<R, V>) {
    const { generations, warnings } = this.shop;
    const scope = generations.open(input.key);
    const backtracking = backtrackingCount();
    const conditions = input.conditions(data);
    try {
      if (data.fault !== undefined) throw new FieldError(data.fault);
      if (conditions.fault) throw conditions.fault;
      const value = input.value(data, scope);
      if (backtrackingCount() === backtracking) warnings.clear(input.group, input.key);
      else warnings.set(input.group, input.key, data.name, BACKTRACKS);
      return { unit: { data, value, refusal: undefined, scope, conditions } };
    } catch (error) {
      const isAnswer = error instanceof GatewayError && error !== conditions.fault;
      const refusal = isAnswer ? error : this.refusalFor(error);
      const unit: Unit<R, V> = { data, value: undefined, refusal, scope, conditions };
      const cause = causeOf(error);
      const failure = `${error === conditions.fault ? 'a condition: ' : ''}${messageOf(cause)}`;
      return { unit, failure, isAnswer, marks: marksOf(cause) };
    }
  }

  private refusalFor(error: unknown): GatewayError | 'pass' {
    const { role, name } = this.plugin;
    if (error === BLANK_RULE) return 'pass';
    if (role === 'guard' && !this.shop.ignored.has(name)) return cannotRun(name);
    if (role !== 'proxy') return 'pass';
    return error instanceof GatewayError ? error : internalError(error);
  }
}
