import type { Slot, SlotLimit } from './limits.js';

type Waiter = (granted: boolean) => void;

interface Pool {
  limit: number;
  running: number;
  readonly queue: Set<Waiter>;
}

export const NO_SLOT: Slot = { granted: false, release: () => {} };

/** The running and waiting requests of all keys. A key is kept only while it has any. */
export class KeyedSemaphore {
  private readonly pools = new Map<string, Pool>();

  get size(): number {
    return this.pools.size;
  }

  hold(key: string, { running: limit, waiting = 0 }: SlotLimit): Slot {
    if (limit <= 0) return NO_SLOT;
    let pool = this.pools.get(key);
    if (!pool) this.pools.set(key, (pool = { limit, running: 0, queue: new Set() }));
    pool.limit = limit;
    this.advance(pool);
    if (pool.running < limit) return this.run(key, pool);
    return pool.queue.size < waiting ? this.wait(key, pool) : NO_SLOT;
  }

  private run(key: string, pool: Pool): Slot {
    pool.running++;
    return { granted: true, release: this.releaser(key, pool) };
  }

  private wait(key: string, pool: Pool): Slot {
    let waiter!: Waiter;
    const granted = new Promise<boolean>((resolve) => pool.queue.add((waiter = resolve)));
    return { granted, release: this.releaser(key, pool, waiter) };
  }

  private releaser(key: string, pool: Pool, waiter?: Waiter): () => void {
    let released = false;
    return () => {
      if (released) return;
      released = true;
      if (waiter && pool.queue.delete(waiter)) return waiter(false);
      pool.running--;
      this.advance(pool);
      if (pool.running === 0) this.pools.delete(key);
    };
  }

  private advance(pool: Pool): void {
    for (const waiter of pool.queue) {
      if (pool.running >= pool.limit) return;
      pool.queue.delete(waiter);
      pool.running++;
      waiter(true);
    }
  }
}
