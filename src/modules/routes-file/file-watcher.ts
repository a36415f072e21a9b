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
    const look = async () => {
      const before = this.seen;
      this.seen = await this.signature();
      if (this.seen === before && this.seen !== this.handled && !this.stopped) {
        this.handled = this.seen;
        await onChange();
      }
      if (!this.stopped) this.timer?.refresh();
    };
    this.timer = setTimeout(() => void look(), this.pollMs).unref();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private async signature(): Promise<string> {
    const stats = await stat(this.file, { bigint: true }).catch(() => undefined);
    return stats ? [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : 'missing';
  }
}
