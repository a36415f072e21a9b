import { stat } from 'node:fs/promises';

/**
 * Polls, because change events follow an inode: they miss a ConfigMap's symlink swap, an editor's rename, and writes
 * to network and container mounts.
 */
export class FileWatcher {
  private seen = '';
  private handled = '';
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;
  private onChange = () => Promise.resolve();
  private lastRun = Promise.resolve();

  constructor(
    private readonly file: string,
    private readonly pollMs: number,
  ) {}

  /** Call before the first read, so that no edit falls between the two. */
  async mark(): Promise<void> {
    this.seen = this.handled = await this.signature();
  }

  /** Whether the file is as it was when `onChange` was called. */
  async isUnchanged(): Promise<boolean> {
    return (await this.signature()) === this.handled;
  }

  /** `onChange` runs once a change has stood still for a whole interval, and never twice at a time. It must not reject. */
  start(onChange: () => Promise<void>): void {
    this.onChange = onChange;
    const look = async () => {
      const before = this.seen;
      this.seen = await this.signature();
      if (this.seen === before) await this.handle(false);
      if (!this.stopped) this.timer?.refresh();
    };
    this.timer = setTimeout(() => void look(), this.pollMs).unref();
  }

  /** Runs `onChange` now, or after the run that is under way, whether or not the file has changed. */
  force(): Promise<void> {
    return this.handle(true);
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private handle(isForced: boolean): Promise<void> {
    return (this.lastRun = this.lastRun.then(async () => {
      if (isForced) this.seen = await this.signature();
      if (this.stopped || (!isForced && this.seen === this.handled)) return;
      this.handled = this.seen;
      await this.onChange();
    }));
  }

  private async signature(): Promise<string> {
    const stats = await stat(this.file, { bigint: true }).catch(() => undefined);
    return stats ? [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : 'missing';
  }
}
