import type { RuleScope } from '../plugin/plugin.js';

/** Counts the requests that began on one table. */
export interface Lease {
  readonly generation: number;
  users: number;
}

/** The life of something that tables refer to. */
export class Scope implements RuleScope {
  callbacks: (() => unknown)[] | undefined = undefined;
  isNull = false;

  constructor(
    readonly id: string,
    /** The first table that has it. */
    readonly born: number,
    public absent = false,
  ) {}

  onRelease(callback: () => unknown): void {
    (this.callbacks ??= []).push(callback);
  }
}

/** Releases each scope once no running request began on a table that had it. */
export class Generations {
  private current: Lease = { generation: 0, users: 0 };
  private readonly older = new Set<Lease>();
  private waiting: { scope: Scope; last: number }[] = [];
  private readonly releasing = new Set<Scope>();
  private onAllReleased: (() => void) | undefined;

  constructor(private readonly onFailure: (scope: Scope, error: unknown) => void) {}

  /** A scope for the table that is being built. */
  open(id: string, absent = false): Scope {
    return new Scope(id, this.current.generation + 1, absent);
  }

  /** The table that is being built will not have it. */
  retire(scope: Scope): void {
    if (scope.callbacks) this.waiting.push({ scope, last: this.current.generation });
  }

  /** The table that was being built is now in force. Resolves when what could be released at once has been. */
  advance(): Promise<unknown> {
    if (this.current.users > 0) this.older.add(this.current);
    this.current = { generation: this.current.generation + 1, users: 0 };
    return this.sweep();
  }

  enter(): Lease {
    this.current.users++;
    return this.current;
  }

  leave(lease: Lease): void {
    if (--lease.users === 0 && lease !== this.current && this.older.delete(lease)) void this.sweep();
  }

  /** Resolves once every retired scope has been released, those that were retired long ago too. */
  async allReleased(): Promise<void> {
    if (this.hasUnreleased()) await new Promise<void>((resolve) => (this.onAllReleased = resolve));
  }

  /** Stops waiting for the retired scopes that are not released yet, and gives them. */
  abandon(): Scope[] {
    const scopes = [...this.releasing, ...this.waiting.splice(0).map(({ scope }) => scope)];
    this.releasing.clear();
    return scopes;
  }

  private hasUnreleased(): boolean {
    return this.waiting.length > 0 || this.releasing.size > 0;
  }

  private sweep(): Promise<unknown> {
    const held = Array.from(this.older, ({ generation }) => generation);
    const { waiting } = this;
    this.waiting = [];
    const releases: Promise<void>[] = [];
    for (const entry of waiting) {
      // While the next table is being built, the current one still has what that one retires.
      const isInForce = entry.last === this.current.generation;
      if (isInForce || held.some((generation) => generation >= entry.scope.born && generation <= entry.last))
        this.waiting.push(entry);
      else releases.push(this.release(entry.scope));
    }
    return Promise.all(releases);
  }

  private async release(scope: Scope): Promise<void> {
    this.releasing.add(scope);
    await Promise.all(scope.callbacks!.splice(0).map((callback) => this.run(scope, callback)));
    this.releasing.delete(scope);
    if (!this.hasUnreleased()) this.onAllReleased?.();
  }

  private async run(scope: Scope, callback: () => unknown): Promise<void> {
    try {
      await callback();
    } catch (error) {
      this.onFailure(scope, error);
    }
  }
}
