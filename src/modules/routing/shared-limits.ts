import { Injectable, type OnModuleInit } from '@nestjs/common';
import { KeyedSemaphore } from '../../core/limits/keyed-semaphore.js';
import type { Budget, Decision, Limits, Slot, SlotLimit } from '../../core/limits/limits.js';
import { RateLimitStore } from '../../core/limits/rate-limit-store.js';
import { ClusterBus, topic } from '../runtime/index.js';

const TAKE = topic<{ key: string; budget: Budget }, Decision>('limits.take');
const HOLD = topic<{ ticket: number; key: string; limit: SlotLimit }, boolean>('limits.hold');
const RELEASE = topic<number>('limits.release');

/** Rate and concurrency limits that all workers share. The primary keeps the counts, and a worker process asks it. */
@Injectable()
export class SharedLimits implements Limits, OnModuleInit {
  private readonly budgets = new RateLimitStore();
  private readonly slots = new KeyedSemaphore();
  /** By worker and ticket. A dead worker stays as null, since its last messages can arrive after its exit. */
  private readonly held = new Map<number, Map<number, Slot> | null>();
  private lastTicket = 0;

  constructor(private readonly bus: ClusterBus) {}

  onModuleInit(): void {
    const { bus, held } = this;
    if (!bus.isPrimary) return;
    bus.onPrimary(TAKE, ({ key, budget }) => this.take(key, budget));
    bus.onPrimary(HOLD, ({ ticket, key, limit }, workerId) => {
      if (!held.has(workerId)) held.set(workerId, new Map());
      const tickets = held.get(workerId);
      if (!tickets) return false;
      const slot = this.slots.hold(key, limit);
      if (slot.granted !== false) tickets.set(ticket, slot);
      return slot.granted;
    });
    bus.onPrimary(RELEASE, (ticket, workerId) => {
      const tickets = held.get(workerId);
      tickets?.get(ticket)?.release();
      tickets?.delete(ticket);
    });
    bus.onWorkerExit((workerId) => {
      for (const slot of held.get(workerId)?.values() ?? []) slot.release();
      held.set(workerId, null);
    });
  }

  take(key: string, budget: Budget): Decision | Promise<Decision> {
    if (this.bus.isPrimary) return this.budgets.take(key, budget, performance.now());
    return this.bus.askPrimary(TAKE, { key, budget });
  }

  hold(key: string, limit: SlotLimit): Slot {
    if (this.bus.isPrimary) return this.slots.hold(key, limit);
    const ticket = ++this.lastTicket;
    return {
      granted: this.bus.askPrimary(HOLD, { ticket, key, limit }),
      release: () => this.bus.tellPrimary(RELEASE, ticket),
    };
  }
}
