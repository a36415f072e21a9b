import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { ReadFile, TlsSource } from '../../../common/key-stores/tls-sources.js';
import { messageOf } from '../../../core/errors/gateway-error.js';

/** A source's files at one moment. Parsing these very bytes leaves no gap for a writer to fall into. */
interface Snapshot {
  readonly digest: string;
  readonly read: ReadFile;
}

async function takeSnapshot(paths: readonly string[]): Promise<Snapshot> {
  const contents = new Map<string, Buffer | Error>();
  const hash = createHash('sha256');
  for (const path of paths) {
    const content = await readFile(path).catch((error: Error) => error);
    contents.set(path, content);
    hash.update(Buffer.isBuffer(content) ? content : content.message).update('\0');
  }
  function read(path: string): Buffer {
    const content = contents.get(path)!;
    if (Buffer.isBuffer(content)) return content;
    throw content;
  }
  return { digest: hash.digest('hex'), read };
}

/**
 * The last good value of a source. A change is known by the files' content, so it is seen however it was made: in
 * place, by a rename, or by the swap of a symlink. Only changed files are parsed, which is slow for a key store.
 */
export class WatchedSource<T> {
  loadedAt = new Date();
  /** Why the files on disk are not the ones in use. */
  error: string | undefined;
  private seen: string;
  private handled: string;

  private constructor(
    readonly source: TlsSource<T>,
    public value: T,
    digest: string,
  ) {
    this.seen = this.handled = digest;
  }

  /** Rejects if the files are bad. */
  static async open<T>(source: TlsSource<T>): Promise<WatchedSource<T>> {
    const { digest, read } = await takeSnapshot(source.paths);
    return new WatchedSource(source, source.load(read), digest);
  }

  /**
   * Unless `atOnce`, a change must be the same on two looks in a row, so that a writer has the time between them to
   * finish, or to write the other file of a pair. Each change is taken or refused only once.
   */
  async look({ atOnce }: { atOnce: boolean }): Promise<'unchanged' | 'taken' | 'refused'> {
    const { digest, read } = await takeSnapshot(this.source.paths);
    const isSettled = atOnce || digest === this.seen;
    this.seen = digest;
    if (!isSettled || digest === this.handled) return 'unchanged';
    this.handled = digest;
    try {
      this.value = this.source.load(read);
    } catch (error) {
      this.error = messageOf(error);
      return 'refused';
    }
    this.error = undefined;
    this.loadedAt = new Date();
    return 'taken';
  }
}
