import type { BodyCopy } from '../../../core/exchange/exchange.js';
import type { BufferHold } from './buffer-budget.js';
import { ChunkList } from './chunk-list.js';

/** A copy of a streaming body, which is given up once it outgrows its limit or the budget. */
export class BudgetedCopy implements BodyCopy {
  private list: ChunkList | undefined = new ChunkList();

  constructor(
    private readonly hold: BufferHold,
    private readonly maxBytes: number,
  ) {}

  add(chunk: Buffer): void {
    const { list, hold } = this;
    if (!list) return;
    list.push(chunk);
    if (list.length <= this.maxBytes && hold.tryHoldCopy(list.cost)) return;
    this.list = undefined;
    hold.release();
  }

  bytes(): Buffer | undefined {
    return this.list?.join();
  }
}
