import { ClusterBus, type Handler, type Topic, type WorkerCounts } from './cluster-bus.js';
import { Handlers } from './handlers.js';
import { type Peer, PeerGoneError } from './peer.js';
import { COUNT_WORKERS } from './topics.js';

const NO_WORKER = 0;

/** The answer, or nothing from a worker that has died. */
async function unlessGone<R>(answer: Promise<unknown>): Promise<R[]> {
  try {
    return [(await answer) as R];
  } catch (error) {
    if (error instanceof PeerGoneError) return [];
    throw error;
  }
}

/** The bus of the primary of several worker processes. */
export class PrimaryBus extends ClusterBus {
  readonly isPrimary = true;
  readonly isWorker = false;
  readonly handlers = new Handlers();
  /** Oldest first. */
  private readonly workers = new Map<number, Peer>();
  private readonly greetings: ((worker: Peer) => Promise<void>)[] = [];
  private readonly exitListeners: ((workerId: number) => void)[] = [];

  constructor(private readonly configuredWorkers: number) {
    super();
    this.onPrimary(COUNT_WORKERS, () => this.countWorkers());
  }

  /**
   * Adds a worker and sends it the current state, both in one turn of the event loop. So the worker misses no change,
   * and gets none before the state that it applies to.
   */
  async join(workerId: number, worker: Peer): Promise<void> {
    this.workers.set(workerId, worker);
    await Promise.all(this.greetings.map((greet) => greet(worker)));
  }

  leave(workerId: number): void {
    this.workers.delete(workerId);
    for (const listener of this.exitListeners) listener(workerId);
  }

  onPrimary<P, R>(topic: Topic<P, R>, handler: Handler<P, R>): void {
    this.handlers.add(topic, handler);
  }

  onWorker(): void {
    // Each worker runs the same module, and has its own.
  }

  async askPrimary<P, R>({ name }: Topic<P, R>, payload: P): Promise<R> {
    return (await this.handlers.call(name, payload, NO_WORKER)) as R;
  }

  tellPrimary<P>(topic: Topic<P, unknown>, payload: P): void {
    this.askPrimary(topic, payload).catch(() => {});
  }

  async askWorkers<P, R>({ name }: Topic<P, R>, payload: P): Promise<R[]> {
    const answers = [...this.workers.values()].map((worker) => unlessGone<R>(worker.ask(name, payload)));
    return (await Promise.all(answers)).flat();
  }

  async askOneWorker<P, R>({ name }: Topic<P, R>, payload: P): Promise<R | undefined> {
    for (const worker of this.workers.values()) {
      const answer = await unlessGone<R>(worker.ask(name, payload));
      if (answer.length > 0) return answer[0];
    }
    return undefined;
  }

  greetWorkers<P, R>({ name }: Topic<P, R>, current: () => P, onResult?: (result: R) => void): void {
    this.greetings.push(async (worker) => {
      const result = (await worker.ask(name, current())) as R;
      onResult?.(result);
    });
  }

  countWorkers(): Promise<WorkerCounts> {
    return Promise.resolve({ configured: this.configuredWorkers, running: this.workers.size });
  }

  onWorkerExit(listener: (workerId: number) => void): void {
    this.exitListeners.push(listener);
  }
}
