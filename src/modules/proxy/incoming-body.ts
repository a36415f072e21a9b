import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { badRequest, GatewayError } from '../../core/errors/gateway-error.js';
import type { RequestBody } from '../../core/exchange/exchange.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import { decodeBody, toBuffer } from './decode-body.js';
import type { Framing } from './hop-headers.js';
import type { BodyLimitsConfig } from './proxy.config.js';

const ERRORS = {
  tooLarge: new GatewayError(413, 413, 'Request Entity Too Large'),
  unreadable: badRequest('The request body does not match its Content-Encoding, or that is not gzip, deflate or br'),
};
const UNFINISHED = badRequest('The request ended before its body did');
/** Counted for each kept chunk, so that a body sent a byte at a time cannot hold far more than its limit. */
const CHUNK_OVERHEAD_BYTES = 64;
const SMALL_BODY_BYTES = 128 * 1024;
const GATHERER: Consumer = { push: () => true, destroy() {} };

export interface BodyOwner {
  readonly headers: HeaderList;
  /** Sends `100 Continue` if the client is waiting for that. */
  sendContinue(): void;
  answer(error: GatewayError): void;
  fail(error: unknown): void;
}

interface Consumer {
  /** False asks for a pause. Null is the end. */
  push(chunk: Buffer | null): boolean;
  destroy(error?: GatewayError): void;
}

/** The client's body. Nothing is read until a plugin or the upstream's connection asks for it. */
export class IncomingBody implements RequestBody {
  present: boolean;
  length: number | undefined;
  /** All that has arrived, until that is too much to keep or no retry can follow. */
  private kept: Buffer[] | undefined = undefined;
  private receivedBytes = 0;
  private state: 'unread' | 'arriving' | 'complete' | 'dropped' = 'unread';
  private consumer: Consumer | undefined = undefined;
  /** What is sent, once it has been collected or replaced. */
  private whole: Buffer | undefined = undefined;
  private decoded: Promise<Buffer> | undefined = undefined;
  private cap: { bytes: number; error: GatewayError } | undefined = undefined;
  private taps: ((chunk: Buffer) => void)[] | undefined = undefined;

  constructor(
    private readonly source: IncomingMessage,
    { length, chunked }: Framing,
    private readonly limits: BodyLimitsConfig,
    private readonly owner: BodyOwner,
  ) {
    this.length = length;
    this.present = chunked || (length !== undefined && length > 0);
  }

  /** Another attempt could send all of it. */
  get canReplay(): boolean {
    return this.whole !== undefined || this.state === 'unread' || this.kept !== undefined;
  }

  limit(bytes: number, error: GatewayError): void {
    if (this.receivedBytes > bytes) this.owner.answer(error);
    else if (!this.cap || bytes < this.cap.bytes) this.cap = { bytes, error };
  }

  tap(listener: (chunk: Buffer) => void): void {
    (this.taps ??= []).push(listener);
  }

  read(): Promise<Buffer> {
    const { owner, limits } = this;
    return (this.decoded ??= this.collect().then((bytes) =>
      decodeBody(bytes, owner.headers, limits.bodyBytes, ERRORS),
    ));
  }

  replace(bytes: Uint8Array | string): void {
    const whole = (this.whole = toBuffer(bytes));
    this.decoded = Promise.resolve(whole);
    this.length = whole.length;
    this.present = whole.length > 0;
    this.owner.headers.delete('content-encoding');
    this.owner.headers.set('content-length', String(whole.length));
  }

  /** Starts taking in a body that is small enough to keep, so that it can be sent in one piece. False for any other. */
  gather(): boolean {
    const { length = Infinity } = this;
    const fits = length <= Math.min(SMALL_BODY_BYTES, this.limits.replayBytes);
    if (!this.present || !fits || this.state !== 'unread' || this.whole || this.taps) return false;
    this.consumer = GATHERER;
    this.flow();
    return true;
  }

  /** The body from its first byte, for one attempt. */
  open(): Buffer | Readable | null {
    if (!this.present) return null;
    if (this.whole) {
      this.show(this.whole);
      this.taps = undefined;
      return this.whole;
    }
    const { kept } = this;
    if (this.state === 'complete' && kept) return kept.length === 1 ? kept[0]! : Buffer.concat(kept);
    const stream = new Readable({ read: () => this.consumer === stream && this.flow() });
    this.detach();
    for (const chunk of kept ?? []) stream.push(chunk);
    this.consumer = stream;
    return stream;
  }

  /** The attempt is over, and what it has not taken waits for the next. */
  detach(): void {
    this.consumer = undefined;
    if (this.state === 'arriving') this.source.pause();
  }

  /** There will be no other attempt. */
  stopKeeping(): void {
    this.kept = undefined;
  }

  /** The request is over. What is still to come is read and thrown away, so that the client gets to see its answer. */
  drop(): void {
    if (this.state !== 'arriving') return;
    this.state = 'dropped';
    this.kept = undefined;
    this.consumer?.destroy();
    this.consumer = undefined;
    this.source.resume();
  }

  private collect(): Promise<Buffer> {
    if (!this.present) return Promise.resolve(Buffer.alloc(0));
    if (this.state !== 'unread') return Promise.reject(new Error('a request body can be read only before it is sent'));
    const maxBytes = this.limits.bodyBytes;
    if (this.length !== undefined && this.length > maxBytes) return Promise.reject(ERRORS.tooLarge);
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      const push = (chunk: Buffer | null) => {
        if (chunk) chunks.push(chunk);
        if (this.receivedBytes > maxBytes) {
          this.detach();
          reject(ERRORS.tooLarge);
        } else if (!chunk) {
          this.length = (this.whole ??= Buffer.concat(chunks)).length;
          this.kept = undefined;
          resolve(this.whole);
        }
        return true;
      };
      this.consumer = { push, destroy: () => reject(UNFINISHED) };
      this.flow();
    });
  }

  private flow(): void {
    if (this.state === 'unread') {
      this.state = 'arriving';
      this.kept = [];
      this.owner.sendContinue();
      this.source.on('data', (chunk: Buffer) => this.onChunk(chunk)).on('end', () => this.onComplete());
    }
    this.source.resume();
  }

  private onChunk(chunk: Buffer): void {
    if (this.state === 'dropped') return;
    this.receivedBytes += chunk.length;
    if (this.cap && this.receivedBytes > this.cap.bytes) return this.owner.answer(this.cap.error);
    const { kept, consumer } = this;
    const hasRoom = this.receivedBytes + (kept?.length ?? 0) * CHUNK_OVERHEAD_BYTES <= this.limits.replayBytes;
    // What is being gathered has not been sent anywhere yet.
    if (kept && (hasRoom || consumer === GATHERER)) kept.push(chunk);
    else this.kept = undefined;
    if (consumer instanceof Readable) this.show(chunk);
    if (consumer?.push(chunk) !== true && this.state === 'arriving') this.source.pause();
  }

  private onComplete(): void {
    if (this.state !== 'arriving') return;
    this.state = 'complete';
    this.consumer?.push(null);
    this.consumer = undefined;
  }

  private show(chunk: Buffer): void {
    if (!this.taps) return;
    try {
      for (const tap of this.taps) tap(chunk);
    } catch (error) {
      this.owner.fail(error);
    }
  }
}
