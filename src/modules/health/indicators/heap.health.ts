import { getHeapStatistics } from 'node:v8';
import { Injectable } from '@nestjs/common';
import { type HealthIndicatorResult, MemoryHealthIndicator } from '@nestjs/terminus';

const USABLE_SHARE = 0.9;

@Injectable()
export class HeapHealthIndicator {
  constructor(private readonly memory: MemoryHealthIndicator) {}

  /** Down when this worker's heap is near the limit at which V8 ends the process. */
  async check(): Promise<HealthIndicatorResult> {
    const { used_heap_size: usedBytes, heap_size_limit: limitBytes } = getHeapStatistics();
    return this.memory.checkHeap('heap', Math.floor(limitBytes * USABLE_SHARE)).withData({ usedBytes, limitBytes });
  }
}
