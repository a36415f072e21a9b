import { finished, Readable } from 'node:stream';

export const PIECE_BYTES = 65_536;

export interface UploadWatcher {
  /** The upstream has taken all that it was given. */
  onWanted(): void;
  onOffered(): void;
  onUploaded(): void;
}

function* piecesOf(body: readonly Buffer[]): Generator<Buffer> {
  for (const part of body) {
    for (let start = 0; start < part.length; start += PIECE_BYTES) yield part.subarray(start, start + PIECE_BYTES);
  }
}

/** A request body that tells which side it is waiting for. It reads nothing ahead. */
export class WatchedBody extends Readable {
  private readonly source: Readable;
  private started = false;

  constructor(
    body: readonly Buffer[] | Readable,
    private readonly watcher: UploadWatcher,
  ) {
    super({ highWaterMark: 0 });
    this.source = body instanceof Readable ? body : Readable.from(piecesOf(body));
    finished(this.source, { writable: false }, (error) => (error ? this.destroy(error) : this.push(null)));
    this.once('end', () => watcher.onUploaded());
  }

  override _read(): void {
    this.watcher.onWanted();
    if (!this.started) this.source.on('data', (chunk: Buffer) => this.offer(chunk));
    this.started = true;
    this.source.resume();
  }

  private offer(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.source.pause();
    this.watcher.onOffered();
    this.push(chunk);
  }
}
