import { freemem } from 'node:os';
import { pathToFileURL } from 'node:url';
import { deserialize, getHeapStatistics, serialize } from 'node:v8';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Exports } from '../../common/threads/bundle.js';
import { resultOf, type Settled } from '../../common/threads/call-result.js';
import type { SharedBundle } from '../../common/threads/shared-bundle.js';
import { ThreadPool } from '../../common/threads/thread-pool.js';
import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Task, TaskFile, TaskOptions, Tasks } from '../../core/tasks/tasks.js';
import { Log } from '../runtime/index.js';
import { runTask, type TaskJob } from './task-job.js';
import { SharedPoolConfig } from './task-pool.config.js';

/** Counted for each task beside its input, so that tiny tasks cannot queue without bound. */
const TASK_OVERHEAD_BYTES = 1024;

interface Located extends Omit<TaskJob, 'input'> {
  readonly exports?: Exports;
}

const freeBytes = (): number =>
  Math.min(getHeapStatistics().total_available_size, process.availableMemory?.() ?? freemem());

const fromFile = ({ file, name = 'default' }: TaskFile): Located => ({
  source: typeof file === 'string' && !file.startsWith('file:') ? pathToFileURL(file).href : String(file),
  name,
});

@Injectable()
export class SharedPool implements Tasks, OnApplicationShutdown {
  private readonly threads: ThreadPool<TaskJob, Uint8Array>;
  private readonly offered = new WeakMap<object, Located>();
  private readonly maxHeldBytes: number;
  private heldBytes = 0;
  private warned = false;

  constructor(
    private readonly config: SharedPoolConfig,
    private readonly log: Log,
  ) {
    this.maxHeldBytes = config.maxWorkQueueMemory ?? 0.8 * getHeapStatistics().heap_size_limit;
    const shape = {
      name: config.prefix,
      entry: new URL('./task.thread.js', import.meta.url),
      startThreads: 0,
      coreThreads: config.corePoolSize,
      maxThreads: config.maximumPoolSize,
      idleMs: config.keepAliveTime,
    };
    this.threads = new ThreadPool(shape, log);
  }

  /** Lets the functions among a bundle's `exports` be given to `run`. */
  offer(source: SharedBundle, exports: Exports): void {
    for (const [name, value] of Object.entries(exports)) {
      if (typeof value === 'function') this.offered.set(value, { source, name, exports });
    }
  }

  async run<Input, Output>(task: Task<Input, Output>, input: Input, { signal }: TaskOptions = {}): Promise<Output> {
    signal?.throwIfAborted();
    const located = typeof task === 'function' ? this.offered.get(task) : fromFile(task);
    if (!located) throw new TypeError("a task must be { file, name }, or a named export of an extension's main file");
    const { source, name, exports = {} } = located;
    const job = { source, name, input: serialize(input) };
    const result = await (this.config.enabled ? this.onThread(job, signal) : this.onEventLoop(job, exports));
    return resultOf(deserialize(result) as Settled) as Output;
  }

  onApplicationShutdown(): Promise<void> {
    return this.threads.close();
  }

  private onEventLoop(job: TaskJob, exports: Exports): Promise<Uint8Array> {
    if (!this.warned) this.log.warn("A plugin's tasks run on the event loop: shenyu.sharedPool.enabled is false");
    this.warned = true;
    return runTask(job, () => Promise.resolve(exports));
  }

  private async onThread(job: TaskJob, signal: AbortSignal | undefined): Promise<Uint8Array> {
    const { prefix, maxFreeMemory } = this.config;
    const bytes = job.input.length + TASK_OVERHEAD_BYTES;
    if (this.heldBytes + bytes > this.maxHeldBytes) throw new GatewayError(503, 503, `The queue of ${prefix} is full`);
    if (maxFreeMemory && freeBytes() < maxFreeMemory) {
      throw new GatewayError(503, 503, `Too little memory is free for a task of ${prefix}`);
    }
    this.heldBytes += bytes;
    try {
      return await this.threads.run(job, { signal });
    } finally {
      this.heldBytes -= bytes;
    }
  }
}
