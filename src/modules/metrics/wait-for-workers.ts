import { withTimeout } from '../../common/timeout.js';

const WORKER_WAIT_MS = 2000;

/**
 * Waits for the workers' answer, but not for a worker that is stuck or has failed. Each worker sends its numbers before
 * it answers, so such a worker delays only its own, and they are added when they arrive.
 */
export function waitForWorkers<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  return withTimeout(answer, WORKER_WAIT_MS).catch(() => undefined);
}
