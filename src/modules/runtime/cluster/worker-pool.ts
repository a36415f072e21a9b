import type { Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { withTimeout } from '../../../common/timeout.js';
import type { Logger } from '../../../core/plugin/logger.js';
import type { ConfigSnapshot } from '../../config/index.js';
import { SHUTDOWN_MS } from '../lifecycle.js';
import { Dispatcher } from './dispatcher.js';
import { PrimaryBus } from './primary-bus.js';
import { ANNOUNCE_CLOSE, DRAIN, DRAIN_MAIN_PORT } from './topics.js';
import { WorkerProcess, type WorkerSetup } from './worker-process.js';
import type { PortName, Workers } from './workers.js';

const FIRST_RETRY_MS = 200;
const LONGEST_RETRY_MS = 10_000;

export interface WorkerPoolOptions {
  /** The program that each worker runs. */
  readonly entry: URL;
  readonly count: number;
  readonly config: ConfigSnapshot;
  /** A worker that does not answer for this long is replaced. */
  readonly stallMs: number;
  /** The most connections that may wait for a worker. Further ones are given to `refuse`. */
  readonly maxWaiting: number;
  readonly refuse: (socket: Socket, port: PortName) => void;
}

/** The worker processes. They start loading at once, beside the primary's own start, and each that ends is replaced. */
export class WorkerPool implements Workers {
  readonly bus: PrimaryBus;
  private readonly dispatcher = new Dispatcher();
  private readonly running = new Set<WorkerProcess>();
  private readonly serving = new Set<WorkerProcess>();
  private readonly first: WorkerProcess[];
  private readonly setup: WorkerSetup;

  private release!: () => void;
  private lastId = 0;
  private closing = false;
  private stopped = false;

  constructor(
    private readonly options: WorkerPoolOptions,
    private readonly log: Logger,
  ) {
    const { entry, count, config, stallMs } = options;
    const released = new Promise<void>((resolve) => (this.release = resolve));
    this.bus = new PrimaryBus(count);
    this.setup = { entry, bus: this.bus, config: released.then(() => config), stallMs };
    this.first = Array.from({ length: count }, () => this.spawn());
  }

  /** Call when the primary's modules are up. Resolves once every worker can serve. */
  async start(): Promise<void> {
    this.release();
    const starts = this.first.splice(0).map(async (worker) => {
      while (!(await worker.ready)) {
        const reason = await worker.ended;
        // A SIGHUP to the whole process group ends a worker that is too young to have its handler.
        if (reason !== 'SIGHUP' || this.stopped) throw new Error(`a worker could not start: ${reason}`);
        worker = this.spawn();
      }
      void this.supervise(worker);
    });
    await Promise.all(starts);
  }

  accept(socket: Socket, port: PortName): void {
    if (this.dispatcher.size < this.options.maxWaiting) this.dispatcher.addSocket(socket, port);
    else this.options.refuse(socket, port);
  }

  announceClose(): void {
    this.closing = true;
    for (const { peer } of this.serving) peer.tell(ANNOUNCE_CLOSE.name);
  }

  async drainMainPort(timeoutMs: number): Promise<void> {
    const leftMs = await this.handOverWaiting(timeoutMs);
    const drains = [...this.serving].map(({ peer }) => peer.ask(DRAIN_MAIN_PORT.name, leftMs));
    // Each worker keeps the deadline itself. One that hangs is dealt with by `drain`.
    await withTimeout(Promise.allSettled(drains), leftMs);
  }

  /** Resolves once every worker has ended. Their connections and plugins have `timeoutMs`. */
  async drain(timeoutMs: number): Promise<void> {
    const leftMs = await this.handOverWaiting(timeoutMs);
    this.stopped = true;
    const drains = [...this.serving].map(({ peer }) => peer.ask(DRAIN.name, leftMs));
    // Past the drain's time, a worker has one period for its plugins and another for its modules.
    await withTimeout(Promise.allSettled(drains), leftMs + 2 * SHUTDOWN_MS, () =>
      this.log.warn("abandoned a worker's shutdown, and any plugin's dispose in it, at the end of the drain"),
    );
    await this.destroy();
  }

  async destroy(): Promise<void> {
    this.stopped = true;
    for (const worker of this.running) worker.kill('the gateway is stopping');
    await Promise.all([...this.running].map(({ ended }) => ended));
    this.dispatcher.destroyWaiting();
  }

  /** Waits until the workers have taken every accepted connection, and gives what is left of `timeoutMs`. */
  private async handOverWaiting(timeoutMs: number): Promise<number> {
    const endMs = performance.now() + timeoutMs;
    await withTimeout(this.dispatcher.flushed(), timeoutMs);
    return Math.max(0, endMs - performance.now());
  }

  private spawn(): WorkerProcess {
    const worker = new WorkerProcess(++this.lastId, this.setup);
    this.running.add(worker);
    void worker.ended.then(() => this.running.delete(worker));
    return worker;
  }

  /** Replaces `worker` when it ends, and each of its successors too. */
  private async supervise(worker: WorkerProcess): Promise<void> {
    for (let retryMs = 0; !this.stopped;) {
      const started = await worker.ready;
      if (started) this.serveWith(worker);
      const reason = await worker.ended;
      this.serving.delete(worker);
      if (this.stopped) return;
      this.log.error(`replacing a worker that ended: ${reason}`, { worker: worker.pid });
      retryMs = started ? 0 : Math.min(LONGEST_RETRY_MS, retryMs * 2 || FIRST_RETRY_MS);
      await delay(retryMs, undefined, { ref: false });
      if (!this.stopped) worker = this.spawn();
    }
  }

  private serveWith(worker: WorkerProcess): void {
    if (this.closing) worker.peer.tell(ANNOUNCE_CLOSE.name);
    this.serving.add(worker);
    this.dispatcher.addWorker(worker.peer);
    this.log.info('a worker is serving', { worker: worker.pid });
  }
}
