// A primary and its workers in the test's own process.
import { PrimaryBus } from '#src/modules/runtime/cluster/primary-bus.js';

/** `join` takes a worker's own bus, and resolves once the worker has handled its greetings. */
export function primaryWithoutProcesses() {
  const bus = new PrimaryBus(1);
  let lastId = 0;
  const peerOf = (workerBus) => ({ ask: (name, payload) => workerBus.askOneWorker({ name }, payload) });
  return { bus, join: (workerBus) => bus.join(++lastId, peerOf(workerBus)) };
}
