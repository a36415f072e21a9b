import { runAtOnce } from '#src/core/work.js';

/** Applies changes to an `OriginMerger` in one step, where the gateway does so in slices. Gives the deltas. */
export function mergeAtOnce(merger, origin, changes, compiles) {
  const { deltas, commit } = runAtOnce(merger.prepare(origin, changes, compiles));
  commit();
  return deltas;
}
