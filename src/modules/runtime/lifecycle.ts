import { Injectable } from '@nestjs/common';
import { ClusterBus, topic } from './cluster/cluster-bus.js';

/** The time that a process has, after its connections have ended, to shut its modules down. */
export const SHUTDOWN_MS = 2000;

export interface LifecycleState {
  /** What the gateway still lacks before it can serve. */
  readonly waitingFor: readonly string[];
  readonly isDraining: boolean;
  /** The number of the management port, if one is bound. */
  readonly managementPort: number | undefined;
}

const STATE = topic<void, LifecycleState>('lifecycle.state');

/** Follows the whole gateway from its start to its drain. The state is kept on the primary. */
@Injectable()
export class Lifecycle {
  /** The port has been bound. */
  isListening = false;
  private readonly holds = new Set<{ reason: string }>();
  private readonly listeningHooks: ((port: number) => void)[] = [];
  private readonly reloadHooks: (() => void | Promise<void>)[] = [];
  private readonly drainHooks: (() => void | Promise<void>)[] = [];

  private isDraining = false;
  private managementPort: number | undefined;

  constructor(private readonly bus: ClusterBus) {
    bus.onPrimary(STATE, () => ({
      waitingFor: [...this.holds].map(({ reason }) => reason),
      isDraining: this.isDraining,
      managementPort: this.managementPort,
    }));
  }

  /** Readiness is down until the returned function is called. */
  holdReadiness(reason: string): () => void {
    const hold = { reason };
    this.holds.add(hold);
    return () => void this.holds.delete(hold);
  }

  /** Any process may ask. */
  state(): Promise<LifecycleState> {
    return this.bus.askPrimary(STATE, undefined);
  }

  /** Runs once the port is bound. */
  onListening(hook: (port: number) => void): void {
    this.listeningHooks.push(hook);
  }

  /**
   * Runs on the primary when the operator asks, by SIGHUP, for files to be read again. That is never before the port is
   * bound, nor in a drain. It may come while the last run is still under way. The hook reports its own failures.
   */
  onReload(hook: () => void | Promise<void>): void {
    this.reloadHooks.push(hook);
  }

  /** Runs at the start of a drain, while requests are still served. */
  onDrain(hook: () => void | Promise<void>): void {
    this.drainHooks.push(hook);
  }

  markListening(port: number, managementPort?: number): void {
    this.managementPort = managementPort;
    this.isListening = true;
    for (const hook of this.listeningHooks) hook(port);
  }

  async reload(): Promise<void> {
    if (!this.isDraining) await Promise.allSettled(this.reloadHooks.map(async (hook) => hook()));
  }

  async beginDrain(): Promise<void> {
    this.isDraining = true;
    await Promise.allSettled(this.drainHooks.map(async (hook) => hook()));
  }
}
