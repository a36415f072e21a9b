import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const BODY_BYTES_BETWEEN_SCAVENGES = 16 * 2 ** 20;
/**
 * After a quiet spell V8 leaves the heap only a few megabytes to grow by, and the bodies between two scavenges count
 * against that. Room for as much again as is in use keeps them from bringing on full collections.
 */
export const HEAP_GROWING_PERCENT = 100;

type Collect = (options: { type: 'minor' }) => void;

/** Undefined in a process that is not the gateway's own. */
let collect: Collect | undefined;
let bodyBytes = 0;

export const isEngineTuned = (): boolean => collect !== undefined;

/** Whether the operator has given Node this V8 flag, such as `--max-semi-space-size`. */
export const hasEngineFlag = (name: string): boolean =>
  [...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((options) => options.replaceAll('_', '-').includes(name));

/** For a process that is the gateway's own. */
export function tuneEngine(): void {
  // With many requests in flight, V8 sees their objects survive a collection and starts making them in the old
  // generation, from where they keep every later request's buffers alive.
  setFlagsFromString('--no-allocation-site-pretenuring');
  if (!hasEngineFlag('--heap-growing-percent')) setFlagsFromString(`--heap-growing-percent=${HEAP_GROWING_PERCENT}`);
  setFlagsFromString('--expose-gc');
  collect = runInNewContext('gc') as Collect;
  if (!hasEngineFlag('--expose-gc')) setFlagsFromString('--no-expose-gc');
}

/**
 * The pieces of bodies lie outside V8's heap. It lets tens of megabytes of them pile up, takes that for growth of the
 * old generation, and answers with one full collection after another. They are garbage within moments, so a scavenge
 * that comes sooner frees them for a small part of that cost.
 */
export function countBodyBytes(bytes: number): void {
  if ((bodyBytes += bytes) < BODY_BYTES_BETWEEN_SCAVENGES) return;
  bodyBytes = 0;
  collect?.({ type: 'minor' });
}
