import { setFlagsFromString } from 'node:v8';

/**
 * For a process that is the gateway's own. With many requests in flight, V8 sees their objects survive a collection
 * and starts making them in the old generation, from where they keep every later request's buffers alive.
 */
export function tuneEngine(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}
