/** How many requests may pass in how long. */
export interface Budget {
  /**
   * - `tokenBucket` holds `permits`, starts full and refills evenly in `periodMs`.
   * - `slidingWindow` admits `permits` in any `periodMs`.
   * - `fixedWindow` admits `permits` in each `periodMs`, and may book a request into a later period.
   * - `evenPace` admits one request each `periodMs / permits`, and may book a later turn.
   */
  readonly algorithm: 'tokenBucket' | 'slidingWindow' | 'fixedWindow' | 'evenPace';
  readonly permits: number;
  readonly periodMs: number;
  /** The permits that a request takes from a `tokenBucket`. Default 1. */
  readonly cost?: number;
  /** How far ahead `fixedWindow` and `evenPace` may book. Default 0. At most 4096 requests are booked at once. */
  readonly maxWaitMs?: number;
  /** A cold budget has a third of its `permits`, and all of them once it has been busy for this long. */
  readonly warmUpMs?: number;
}

export interface Decision {
  readonly allowed: boolean;
  /** When allowed, how long the request must wait for its turn. When refused, how long until trying again may help. */
  readonly waitMs: number;
}

/** How many requests may run at once. */
export interface SlotLimit {
  readonly running: number;
  /** How many more may wait, first come first served. Default 0. */
  readonly waiting?: number;
}

export interface Slot {
  /** False when there was no room, or the slot was released while it waited. */
  readonly granted: boolean | Promise<boolean>;
  /** Frees the slot or leaves the queue. Call it however the request ends; further calls do nothing. */
  readonly release: () => void;
}

/**
 * Budgets that all workers of one gateway share. All plugins share the keys too, so begin one with the plugin's name.
 * With one worker, an answer that needs no waiting is not a promise.
 */
export interface Limits {
  take(key: string, budget: Budget): Decision | Promise<Decision>;
  /** The slots of a worker that dies are freed. */
  hold(key: string, limit: SlotLimit): Slot;
}
