import { Injectable } from '@nestjs/common';
import { ClusterBus, topic } from './cluster/cluster-bus.js';

const WAITING_FOR = topic<void, string[]>('lifecycle.waitingFor');

/** The moments of the whole gateway, kept on the primary. */
@Injectable()
export class Lifecycle {
  private readonly holds = new Set<{ reason: string }>();
  private readonly listeningHooks: ((port: number) => void)[] = [];
  private readonly drainHooks: (() => void | Promise<void>)[] = [];

  constructor(private readonly bus: ClusterBus) {
    bus.onPrimary(WAITING_FOR, () => [...this.holds].map(({ reason }) => reason));
  }

  /** Readiness is down until the returned function is called. */
  holdReadiness(reason: string): () => void {
    const hold = { reason };
    this.holds.add(hold);
    return () => void this.holds.delete(hold);
  }

  /** From any process: why the gateway is not ready. Empty when it is. */
  waitingFor(): Promise<string[]> {
    return this.bus.askPrimary(WAITING_FOR, undefined);
  }

  /** Runs once the port is bound. */
  onListening(hook: (port: number) => void): void {
    this.listeningHooks.push(hook);
  }

  /** Runs at the start of a drain, while requests are still served. */
  onDrain(hook: () => void | Promise<void>): void {
    this.drainHooks.push(hook);
  }

  markListening(port: number): void {
    for (const hook of this.listeningHooks) hook(port);
  }

  async beginDrain(): Promise<void> {
    this.holdReadiness('draining');
    await Promise.allSettled(this.drainHooks.map(async (hook) => hook()));
  }
}
