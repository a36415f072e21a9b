/** A request, as the budget sees it. */
export interface BufferUser {
  /** It is held up by its client, which has not sent the whole body or has not taken the response. */
  readonly waitsForClient: boolean;
  /** Ends the request, because others need its room. */
  evict(): void;
}

/** The memory that the buffered bodies of one worker share. Only bytes that have arrived count, not declared ones. */
export class BufferBudget {
  usedBytes = 0;
  /** Bodies that had to be held and found no room. */
  refused = 0;
  /** Copies, for a retry or the cache, that were not kept for want of room. */
  skipped = 0;
  evicted = 0;
  /** The accounts that hold a body which their request needs, each with the time of its next check, earliest first. */
  private readonly dueAtMs = new Map<BufferAccount, number>();

  constructor(
    readonly limitBytes: number,
    private readonly graceMs: number,
  ) {}

  /** Copies leave half of the budget alone, so that they cannot crowd out the bodies that requests depend on. */
  admitsCopy(bytes: number): boolean {
    if (this.usedBytes + bytes <= this.limitBytes / 2) return true;
    this.skipped++;
    return false;
  }

  /** Whether `bytes` more fit, once slow clients that have had their time are out of the way. */
  admits(bytes: number, asker: BufferAccount): boolean {
    if (bytes <= this.limitBytes && !this.fits(bytes)) this.evictFor(bytes, asker);
    if (this.fits(bytes)) return true;
    this.refused++;
    return false;
  }

  watch(account: BufferAccount): void {
    if (!this.dueAtMs.has(account)) this.dueAtMs.set(account, performance.now() + this.graceMs);
  }

  forget(account: BufferAccount): void {
    this.dueAtMs.delete(account);
  }

  private fits(bytes: number): boolean {
    return this.usedBytes + bytes <= this.limitBytes;
  }

  private evictFor(bytes: number, asker: BufferAccount): void {
    const nowMs = performance.now();
    for (const [account, dueAtMs] of this.dueAtMs) {
      if (dueAtMs > nowMs || this.fits(bytes)) return;
      if (account === asker) continue;
      this.forget(account);
      if (account.bytes > 0 && account.user.waitsForClient) {
        this.evicted++;
        account.close();
        account.user.evict();
      } else this.watch(account);
    }
  }
}

/** All that one request holds. Closing it gives everything back, so no way of ending can leak. */
export class BufferAccount {
  bytes = 0;
  isClosed = false;

  constructor(
    readonly budget: BufferBudget,
    readonly user: BufferUser,
  ) {}

  add(bytes: number): void {
    if (this.isClosed) return;
    this.bytes += bytes;
    this.budget.usedBytes += bytes;
  }

  close(): void {
    this.add(-this.bytes);
    this.isClosed = true;
    this.budget.forget(this);
  }
}

/** The room of one buffer. Each method takes the buffer's whole size, not what it has grown by. */
export class BufferHold {
  private bytes = 0;

  constructor(private readonly account: BufferAccount) {}

  /** Whether a body that the request cannot do without could have this size now. It takes no room. */
  couldHold(bytes: number): boolean {
    const { account } = this;
    return !account.isClosed && (bytes <= this.bytes || account.budget.admits(bytes - this.bytes, account));
  }

  /** Takes room for a body that the request cannot do without. False, with nothing changed, if there is none. */
  tryHold(bytes: number): boolean {
    if (!this.couldHold(bytes)) return false;
    this.hold(bytes);
    return true;
  }

  /** Counts bytes that are in memory already and cannot be refused, even if they pass the limit. */
  hold(bytes: number): void {
    const { account } = this;
    if (!account.isClosed) account.budget.watch(account);
    this.resize(bytes);
  }

  /** Takes room for a copy that the request can do without. False, with nothing changed, if there is none. */
  tryHoldCopy(bytes: number): boolean {
    const { account } = this;
    if (account.isClosed || (bytes > this.bytes && !account.budget.admitsCopy(bytes - this.bytes))) return false;
    this.resize(bytes);
    return true;
  }

  release(): void {
    this.resize(0);
  }

  private resize(bytes: number): void {
    this.account.add(bytes - this.bytes);
    this.bytes = bytes;
  }
}
