import type { Exchange } from '../../../core/exchange/exchange.js';
import { ConditionSet, MATCHED } from '../../../core/matching/condition-set.js';
import type { RecordSet, RuleData, SelectorData } from '../../../core/model/records.js';
import { nameOf } from './near-misses.js';

const MOST_NOTES = 5;

/** What is switched off. A route table does not hold it, yet it is often the answer to "why not?". */
export interface DormantRecords {
  /** Those that are disabled, or whose plugin is not enabled. */
  readonly selectors: readonly SelectorData[];
  readonly rules: readonly RuleData[];
}

export function dormantRecords({ PLUGIN, SELECTOR, RULE }: RecordSet): DormantRecords {
  const running = new Set(PLUGIN.filter(({ enabled }) => enabled).map(({ name }) => name));
  return {
    selectors: SELECTOR.filter(({ enabled, pluginName }) => !enabled || !running.has(pluginName)),
    rules: RULE.filter(({ enabled }) => !enabled),
  };
}

function wouldMatch({ type, conditionList, matchMode }: SelectorData, exchange: Exchange): boolean {
  if (type === 0 || conditionList.length === 0) return type === 0;
  const conditions = new ConditionSet(conditionList, matchMode === 1);
  try {
    return !conditions.fault && (conditions.evaluate(exchange, exchange.path) & MATCHED) !== 0;
  } catch {
    return false;
  }
}

export const dormantNotes = ({ selectors }: DormantRecords, exchange: Exchange): string[] =>
  selectors
    .filter((selector) => wouldMatch(selector, exchange))
    .slice(0, MOST_NOTES)
    .map((selector) => {
      const why = selector.enabled ? 'the plugin is not enabled' : 'it is disabled';
      return `selector "${nameOf(selector).name}" of ${selector.pluginName} would match, but ${why}`;
    });
