import { UpstreamError } from '../../../core/upstream/transport.js';
import type { Call } from './call.js';
import type { PoolConfig } from './pool.config.js';

/** The calls that wait for a slot of a FIXED pool, first come first served. */
export class WaitQueue {
  private readonly timers = new Map<Call, NodeJS.Timeout | undefined>();

  constructor(
    private readonly config: PoolConfig,
    private readonly limit: number,
  ) {}

  get size(): number {
    return this.timers.size;
  }

  get isFull(): boolean {
    return this.timers.size >= this.limit;
  }

  refusal(): UpstreamError {
    return this.overloaded(`${this.limit} requests are waiting already (yugate.limits.waitingRequests)`);
  }

  join(call: Call): void {
    const { acquireTimeout } = this.config;
    const expire = () => call.fail(this.overloaded(`acquireTimeout of ${acquireTimeout} ms passed`));
    call.isQueued = true;
    this.timers.set(call, acquireTimeout > 0 ? setTimeout(expire, acquireTimeout) : undefined);
  }

  /** False if the call was not waiting. */
  leave(call: Call): boolean {
    call.isQueued = false;
    clearTimeout(this.timers.get(call));
    return this.timers.delete(call);
  }

  next(): Call | undefined {
    const [call] = this.timers.keys();
    if (call) this.leave(call);
    return call;
  }

  private overloaded(reason: string): UpstreamError {
    return new UpstreamError('overloaded', `pool ${this.config.name} has no free connection: ${reason}`);
  }
}
