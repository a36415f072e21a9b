import type { Logger } from '../../core/plugin/logger.js';

const QUIET_MS = 30_000;

/** Tells of a server that fails, at most twice a minute however often it does, and of its return. */
export class OutageLog {
  private quietUntil = 0;
  private failures = 0;
  private told = false;

  constructor(
    private readonly log: () => Logger,
    private readonly server: string,
    private readonly consequence: string,
  ) {}

  failed(reason: string): void {
    this.failures++;
    const now = performance.now();
    if (now < this.quietUntil) return;
    this.log().warn(`${this.server} failed, so ${this.consequence}`, { reason, failures: this.failures });
    this.quietUntil = now + QUIET_MS;
    this.failures = 0;
    this.told = true;
  }

  worked(): void {
    if (!this.told) return;
    this.told = false;
    this.log().info(`${this.server} answers again`);
  }
}
