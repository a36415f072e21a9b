import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { SchedulerRegistry } from '@nestjs/schedule';
import { messageOf } from '../../core/errors/gateway-error.js';
import { Log } from './log.js';
import { StatusBoard } from './status-board.js';

/** An entry of the status section `jobs`. Times are in epoch milliseconds. */
export interface JobStatus {
  readonly name: string;
  readonly periodMs: number;
  running: boolean;
  runs: number;
  /** When the last finished run began. */
  lastRunAt?: number;
  lastDurationMs?: number;
  /** What the last run threw, if it did. */
  lastError?: string;
}

export interface JobOptions {
  /** The time from the end of one run to the start of the next, so that runs never overlap. */
  readonly periodMs: number;
  /** The time until the first run; `periodMs` unless given. */
  readonly firstDelayMs?: number;
}

/** Runs this process's periodic work as named jobs of `@nestjs/schedule`. The status lists those of the primary. */
@Injectable()
export class Jobs implements OnModuleDestroy {
  private readonly jobs: JobStatus[] = [];
  private isStopped = false;

  constructor(
    private readonly registry: SchedulerRegistry,
    private readonly log: Log,
    board: StatusBoard,
  ) {
    board.provide('jobs', () => this.jobs.map((job) => ({ ...job })));
  }

  /** Runs `work` again and again until the shutdown. A run that throws is logged, and the next one still comes. */
  schedule(name: string, { periodMs, firstDelayMs = periodMs }: JobOptions, work: () => unknown): void {
    const job: JobStatus = { name, periodMs, running: false, runs: 0 };
    const runIn = (delayMs: number) => this.registry.addTimeout(name, setTimeout(() => void run(), delayMs).unref());
    const run = async () => {
      if (!this.isStopped) await this.runOnce(job, work);
      if (this.isStopped) return;
      this.registry.deleteTimeout(name);
      runIn(periodMs);
    };
    runIn(firstDelayMs);
    this.jobs.push(job);
  }

  onModuleDestroy(): void {
    this.isStopped = true;
  }

  private async runOnce(job: JobStatus, work: () => unknown): Promise<void> {
    const [lastRunAt, startedMs] = [Date.now(), performance.now()];
    let lastError: string | undefined;
    job.running = true;
    try {
      await work();
    } catch (error) {
      lastError = messageOf(error);
      this.log.error(`the job ${job.name} failed: ${lastError}`);
    }
    const lastDurationMs = Math.round(performance.now() - startedMs);
    Object.assign(job, { running: false, runs: job.runs + 1, lastRunAt, lastDurationMs, lastError });
  }
}
