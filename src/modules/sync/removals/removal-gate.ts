import type { Change } from '../../../core/model/changes.js';
import { GROUPS, type RecordSet } from '../../../core/model/records.js';
import { OriginMerger } from '../../../core/routing/origin-merger.js';
import { type Work, WorkQueue } from '../../../core/work.js';
import type { Reading } from '../source.js';
import { GuardKeeper, type GuardKeeperOptions, type KeptGuard } from './guard-keeper.js';
import { makesRoutes } from './plugin-kinds.js';

export interface RemovalGateOptions extends Omit<GuardKeeperOptions, 'onDue'> {
  readonly allowEmpty: boolean;
  /** Takes the changes that are to be put in force, as one swap. */
  readonly pass: (changes: readonly Change[]) => void;
  /** The server has come back without routes, and the old records stay. */
  readonly onEmpty: () => void;
}

export interface KeptRecords {
  /** Epoch ms. Set while the old records are served because the server came back without routes. */
  readonly emptySince?: number;
  /** The guards that are served although the server has only their selector, or only their rules. */
  readonly keptGuards?: readonly KeptGuard[];
}

export const replacementOf = (records: Readonly<Record<keyof RecordSet, readonly unknown[]>>): Change[] =>
  GROUPS.map((group) => ({ op: 'replace', group, records: records[group] }));

const isOfMatchables = ({ group }: Change): boolean => group === 'SELECTOR' || group === 'RULE';

/**
 * 2 for a source with routes, 1 for one with other selectors only, such as guards for the routes file, and 0 for one
 * with neither. A selector needs its plugin and its rules to count. One that is disabled counts, since no error does that.
 */
function fullnessOf({ PLUGIN, SELECTOR, RULE }: RecordSet): number {
  const plugins = new Set(PLUGIN.map(({ name }) => name));
  const hasRules = new Set(RULE.map(({ selectorId }) => selectorId));
  const whole = SELECTOR.filter((it) => plugins.has(it.pluginName) && (hasRules.has(it.id) || !it.continued));
  if (whole.some(({ pluginName }) => makesRoutes(pluginName))) return 2;
  return whole.length > 0 ? 1 : 0;
}

/** Stands between one source and the record store, and holds back the removals that are probably not meant. */
export class RemovalGate {
  /** The server has offered a first configuration, and it has been passed on or held back. */
  hasConfiguration = false;
  /** What the server holds, whether or not it is in force. */
  private readonly server = new OriginMerger();
  private readonly queue = new WorkQueue();
  private readonly guards: GuardKeeper;
  private empty?: { readonly since: number; readonly old: RecordSet; readonly oldFullness: number };

  constructor(private readonly options: RemovalGateOptions) {
    this.guards = new GuardKeeper({ ...options, onDue: () => void this.queue.run(this.reviewGuards()) });
  }

  /** Notes records that are in force before the server has spoken. */
  restore(changes: readonly Change[]): Promise<void> {
    return this.queue.run(this.note(changes));
  }

  /** Offers are judged in order. A large one takes several turns of the event loop. */
  offer(changes: readonly Change[], reading: Reading): Promise<void> {
    return this.queue.run(this.take(changes, reading));
  }

  /** Puts in force what the server holds, if that was held back for having no routes. Tells whether it was. */
  acceptEmpty(): boolean {
    this.queue.finish();
    if (!this.empty) return false;
    this.release('edit');
    return true;
  }

  kept(): KeptRecords {
    return {
      ...(this.empty && { emptySince: this.empty.since }),
      ...(this.guards.isKeeping && { keptGuards: this.guards.list() }),
    };
  }

  private *take(changes: readonly Change[], reading: Reading): Work {
    yield* this.judge(changes, reading);
    this.hasConfiguration ||= reading.isConfiguration ?? true;
  }

  private *judge(changes: readonly Change[], { isFirst, cause }: Reading): Work {
    if (this.empty) {
      yield* this.note(changes);
      if (fullnessOf(this.server.merged()) < this.empty.oldFullness) return;
      this.options.warn('it has routes again, and its records replace all the old ones');
      return this.release('refresh');
    }
    // Listing the records takes time, and most changes can neither remove a guard nor bring one back.
    const mayRemove = cause !== 'edit' && changes.some((change) => change.op !== 'upsert' && isOfMatchables(change));
    const needsReview = isFirst || mayRemove || (this.guards.isKeeping && changes.some(isOfMatchables));
    const old = needsReview ? this.server.merged() : undefined;
    yield* this.note(changes);
    if (!old) return this.options.pass(changes);

    const next = this.server.merged();
    yield;
    const oldFullness = isFirst && !this.options.allowEmpty ? fullnessOf(old) : 0;
    if (oldFullness > 0 && fullnessOf(next) < oldFullness) {
      this.empty = { since: Date.now(), old, oldFullness };
      return this.options.onEmpty();
    }
    yield;
    this.options.pass([...changes, ...this.guards.review(old, next, cause)]);
  }

  private *note(changes: readonly Change[]): Work {
    const { commit } = yield* this.server.prepare('server', changes, () => true);
    commit();
    yield;
  }

  private release(cause: Reading['cause']): void {
    const { old } = this.empty!;
    const next = this.server.merged();
    this.empty = undefined;
    this.options.pass([...replacementOf(next), ...this.guards.review(old, next, cause)]);
  }

  /** While the old routes are served, their guards stay however long that takes. */
  private *reviewGuards(): Work {
    if (this.empty) return;
    const records = this.server.merged();
    yield;
    this.options.pass(this.guards.review(records, records, undefined));
  }
}
