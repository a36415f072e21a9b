import type { TransferListItem } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { messageOf } from '../../core/errors/gateway-error.js';
import type { Logger } from '../../core/plugin/logger.js';
import { availableCpus } from '../process/available-cpus.js';

export interface PoolShape {
  readonly name: string;
  /** The module whose default export does each job. */
  readonly entry: URL;
  /** Threads that start with the first job. Others start when a job finds none idle. */
  readonly startThreads: number;
  /** Threads that are never ended for being idle. */
  readonly coreThreads: number;
  readonly maxThreads: number;
  readonly idleMs: number;
  /** For what a thread posts outside a job. */
  readonly onMessage?: (message: never) => void;
}

/** Threads that cost nothing until the first job, and never outnumber the CPUs. */
export class ThreadPool<Job, Result> {
  private starting: Promise<Piscina<Job, Result>> | undefined;
  private closed = false;

  constructor(
    private readonly shape: PoolShape,
    private readonly log: Logger,
  ) {}

  async run(job: Job, options: { signal?: AbortSignal; transferList?: TransferListItem[] }): Promise<Result> {
    if (this.closed) throw new Error(`the pool ${this.shape.name} is closed`);
    const pool = await (this.starting ??= this.start());
    const result = pool.run(job, options);
    // Piscina starts its minimum at once, so the minimum is raised only as threads come to exist.
    pool.options.minThreads = Math.max(pool.minThreads, Math.min(this.shape.coreThreads, pool.threads.length));
    return result;
  }

  async close(): Promise<void> {
    this.closed = true;
    await (await this.starting)?.destroy();
  }

  private async start(): Promise<Piscina<Job, Result>> {
    const { Piscina } = await import('piscina');
    const { name, entry, startThreads, idleMs, onMessage } = this.shape;
    const maxThreads = Math.min(this.shape.maxThreads, availableCpus());
    const pool = new Piscina<Job, Result>({
      filename: entry.href,
      argv: [name],
      minThreads: Math.min(startThreads, maxThreads),
      maxThreads,
      idleTimeout: idleMs,
      // An idle thread must keep its event loop turning, to let go of retired bundles.
      atomics: 'disabled',
      stricterFIFO: true,
      recordTiming: false,
    });
    pool.on('error', (error) => this.log.error(`A thread of ${name} failed: ${messageOf(error)}`));
    if (onMessage) pool.on('message', (message) => onMessage(message as never));
    this.log.info(`Started the thread pool ${name}`, { maxThreads });
    return pool;
  }
}
