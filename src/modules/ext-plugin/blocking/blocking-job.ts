import type { Settled } from '../../../common/threads/call-result.js';
import type { SharedBundle } from '../../../common/threads/shared-bundle.js';
import type { Match } from '../../../core/plugin/plugin.js';
import type { Part } from './compiled-records.js';
import type { changedSince, ExchangeCopy } from './exchange-copy.js';

export const Stage = { waiting: 0, running: 1, dropped: 2 } as const;

/** One call of a blocking extension's `onRequest`. */
export interface BlockingJob {
  readonly bundle: SharedBundle;
  readonly contextTarget: number;
  readonly exchangeTarget: number;
  readonly exchange: ExchangeCopy;
  readonly parts: Readonly<Record<'config' | 'selector' | 'rule', Part>>;
  readonly records: Pick<Match, 'selectorData' | 'ruleData'>;
  /** A `Stage`, in shared memory. Whichever side first moves it on from `waiting` decides whether the job runs. */
  readonly stage: Int32Array;
}

/** Undefined for a job that was dropped. */
export type BlockingResult = { readonly outcome: Settled; readonly edits: ReturnType<typeof changedSince> } | undefined;

export const leaveWaiting = (stage: Int32Array, next: number): boolean =>
  Atomics.compareExchange(stage, 0, Stage.waiting, next) === Stage.waiting;
