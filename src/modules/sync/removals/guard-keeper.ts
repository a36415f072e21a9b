import type { Change } from '../../../core/model/changes.js';
import type { RecordSet, RuleData, SelectorData } from '../../../core/model/records.js';
import type { Cause } from '../source.js';
import { mayBeGuard } from './plugin-kinds.js';

export const GUARD_GRACE_MS = 30_000;

export type Matchables = Pick<RecordSet, 'SELECTOR' | 'RULE'>;

export interface KeptGuard {
  readonly plugin: string;
  readonly selector: string;
  /** Epoch ms. */
  readonly since: number;
}

export interface GuardKeeperOptions {
  /** Since when, by `performance.now()`, the server has been answering. Undefined while it is lost. */
  readonly connectedSince: () => number | undefined;
  /** The time of a kept guard may have run out, so `review` should be called. */
  readonly onDue: () => void;
  readonly warn: (message: string) => void;
}

const idsOf = (records: readonly { readonly id: string }[]) => new Set(records.map(({ id }) => id));

/** The guards' selectors that have gone and left their rules, or that have stayed and lost all their rules. */
function halfRemoved(old: Matchables, next: Matchables) {
  const guards = old.SELECTOR.filter(({ pluginName }) => mayBeGuard(pluginName));
  if (guards.length === 0) return { gone: [], emptied: [], pluginsWithRules: new Set<string>() };
  const stays = idsOf(next.SELECTOR);
  const hadRules = new Set(old.RULE.map(({ selectorId }) => selectorId));
  const hasRules = new Set(next.RULE.map(({ selectorId }) => selectorId));
  const gone = guards.filter(({ id }) => !stays.has(id));
  const pluginsInRefresh = new Set(gone.filter(({ id }) => hasRules.has(id)).map(({ pluginName }) => pluginName));
  return {
    // A selector that needs no rule leaves none behind, so the other selectors of its plugin speak for it.
    gone: gone.filter(({ id, pluginName }) => (hadRules.has(id) ? hasRules.has(id) : pluginsInRefresh.has(pluginName))),
    emptied: guards.filter(({ id }) => stays.has(id) && hadRules.has(id) && !hasRules.has(id)),
    pluginsWithRules: new Set(guards.filter(({ id }) => hasRules.has(id)).map(({ pluginName }) => pluginName)),
  };
}

/** `next` with `kept` put back. The old order is kept too, because it decides between records of equal `sort`. */
function withKept<R extends SelectorData | RuleData>(old: readonly R[], next: readonly R[], kept: readonly R[]): R[] {
  const byId = new Map([...kept, ...next].map((record) => [record.id, record]));
  return [...idsOf([...old, ...next])].flatMap((id) => byId.get(id) ?? []);
}

/**
 * Admin refreshes a plugin's selectors and its rules in two steps, and may stall in either. A guard that has lost one
 * half would let everything through, so its old half stays until the refresh goes on or its time runs out.
 */
export class GuardKeeper {
  /** What is in force while any guard is kept. */
  private served?: Matchables;
  private guards = new Map<string, KeptGuard & { readonly startedAt: number }>();
  /** The plugins of the records that are kept. */
  private pluginNames: readonly string[] = [];
  private timer?: NodeJS.Timeout;

  constructor(private readonly options: GuardKeeperOptions) {}

  get isKeeping(): boolean {
    return this.guards.size > 0;
  }

  list(): KeptGuard[] {
    return Array.from(this.guards.values(), ({ plugin, selector, since }) => ({ plugin, selector, since }));
  }

  /** Gives the changes that must follow, in the same swap, those that took the server from `before` to `next`. */
  review(before: Matchables, next: Matchables, cause: Cause | undefined): Change[] {
    const old = this.served ?? before;
    const { gone, emptied, pluginsWithRules } = halfRemoved(old, next);
    // A refresh removes all of a plugin's rules. If some are left, and were not written again, this is a plain delete.
    const looksLikeRefresh = ({ pluginName }: SelectorData) => cause === 'refresh' || !pluginsWithRules.has(pluginName);
    const selectors = gone.filter((selector) => this.keeps(selector, cause !== 'edit'));
    const ruleless = emptied.filter((selector) => this.keeps(selector, cause !== 'edit' && looksLikeRefresh(selector)));
    this.remember([...selectors, ...ruleless]);

    const rulelessIds = idsOf(ruleless);
    const rules = old.RULE.filter(({ selectorId }) => rulelessIds.has(selectorId));
    const keptNames = [...new Set([...selectors, ...rules].map(({ pluginName }) => pluginName))];
    const pluginNames = [...new Set([...this.pluginNames, ...keptNames])];
    this.pluginNames = keptNames;
    this.served = this.isKeeping
      ? { SELECTOR: withKept(old.SELECTOR, next.SELECTOR, selectors), RULE: withKept(old.RULE, next.RULE, rules) }
      : undefined;
    if (pluginNames.length === 0) return [];
    return (['SELECTOR', 'RULE'] as const).map((group) => {
      const records = (this.served ?? next)[group].filter(({ pluginName }) => pluginNames.includes(pluginName));
      return { op: 'replace', group, records, pluginNames };
    });
  }

  private keeps({ id, pluginName }: SelectorData, mayStart: boolean): boolean {
    const kept = this.guards.get(id);
    if (!kept) return mayStart;
    if (this.msLeft(kept.startedAt) > 0) return true;
    this.options.warn(`the ${pluginName} selector ${id} was not made whole again, and guards nothing any more`);
    return false;
  }

  private remember(selectors: readonly SelectorData[]): void {
    const known = this.guards;
    this.guards = new Map();
    let firstStartedAt = Infinity;
    for (const { id: selector, pluginName: plugin } of selectors) {
      const kept = known.get(selector) ?? { plugin, selector, since: Date.now(), startedAt: performance.now() };
      this.guards.set(selector, kept);
      firstStartedAt = Math.min(firstStartedAt, kept.startedAt);
    }
    const plugins = new Set(selectors.filter(({ id }) => !known.has(id)).map(({ pluginName }) => pluginName));
    for (const plugin of plugins) {
      this.options.warn(`${plugin} is half removed, as in a refresh; it stays for up to ${GUARD_GRACE_MS / 1000} s`);
    }
    clearTimeout(this.timer);
    if (this.isKeeping) this.timer = setTimeout(this.options.onDue, this.msLeft(firstStartedAt)).unref();
  }

  /** The end of a refresh cannot be seen in an outage, so the time starts again when the server is back. */
  private msLeft(startedAt: number): number {
    const now = performance.now();
    return Math.max(startedAt, this.options.connectedSince() ?? now) + GUARD_GRACE_MS - now;
  }
}
