import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ClusterBus, StatusBoard, topic } from '../../runtime/index.js';
import { BufferBudget } from './buffer-budget.js';

/** One worker's budget. The counts are those since it started. */
export interface BufferUsage extends Pick<
  BufferBudget,
  'limitBytes' | 'usedBytes' | 'refused' | 'skipped' | 'evicted'
> {
  readonly pid: number;
}

const USAGE = topic<void, BufferUsage>('buffers.usage');

/** Provides the `buffers` section of the status. */
@Injectable()
export class BufferStatus implements OnModuleInit {
  constructor(
    private readonly budget: BufferBudget,
    private readonly bus: ClusterBus,
    private readonly board: StatusBoard,
  ) {}

  onModuleInit(): void {
    this.bus.onWorker(USAGE, () => {
      const { limitBytes, usedBytes, refused, skipped, evicted } = this.budget;
      return { pid: process.pid, limitBytes, usedBytes, refused, skipped, evicted };
    });
    this.board.provide('buffers', () => this.bus.askWorkers(USAGE, undefined));
  }
}
