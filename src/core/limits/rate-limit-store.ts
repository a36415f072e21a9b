import { LRUCache } from 'lru-cache';
import type { Budget, Decision } from './limits.js';
import { type Meter, METERS } from './meters.js';
import { WarmingMeter } from './warming-meter.js';

const MAX_KEYS = 100_000;
/** A longer key counts as several. */
const KEY_LENGTH = 128;

interface Account {
  readonly algorithm: Budget['algorithm'];
  readonly warms: boolean;
  readonly meter: Meter;
}

/** The meters of all keys. Past `maxKeys`, the one that was used longest ago starts afresh. */
export class RateLimitStore {
  private readonly accounts: LRUCache<string, Account>;

  constructor(maxKeys = MAX_KEYS) {
    this.accounts = new LRUCache({
      maxSize: maxKeys,
      sizeCalculation: (_, key) => 1 + Math.floor(key.length / KEY_LENGTH),
    });
  }

  get size(): number {
    return this.accounts.size;
  }

  /** `now` is in ms, on a clock that never goes back. */
  take(key: string, budget: Budget, now: number): Decision {
    const { algorithm } = budget;
    const warms = (budget.warmUpMs ?? 0) > 0;
    let account = this.accounts.get(key);
    if (account?.algorithm !== algorithm || account.warms !== warms) {
      if (!Object.hasOwn(METERS, algorithm)) throw new TypeError(`there is no algorithm named ${algorithm}`);
      this.dropIdle(now);
      const meter = new METERS[algorithm]();
      account = { algorithm, warms, meter: warms ? new WarmingMeter(meter) : meter };
      this.accounts.set(key, account);
    }
    return account.meter.take(budget, now);
  }

  /** Two for each key that is added, so that the store shrinks after a crowd without a timer. */
  private dropIdle(now: number): void {
    for (let i = 0; i < 2; i++) {
      const [oldest] = this.accounts.rvalues();
      if (!oldest || oldest.meter.idleAt > now) return;
      this.accounts.pop();
    }
  }
}
