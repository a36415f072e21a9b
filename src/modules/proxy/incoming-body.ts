import { Readable } from 'node:stream';
import { BUFFERS_FULL } from '../../core/errors/buffers-full.js';
import { badRequest, GatewayError } from '../../core/errors/gateway-error.js';
import type { RequestBody } from '../../core/exchange/exchange.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import type { BufferHold } from './buffers/buffer-budget.js';
import { ChunkList } from './buffers/chunk-list.js';
import { decodeBody, toBuffer } from './decode-body.js';
import type { Downstream } from './downstream.js';
import type { BodyLimitsConfig } from './proxy.config.js';
import { upstreamTrailers } from './upstream-headers.js';

const ERRORS = {
  tooLarge: new GatewayError(413, 413, 'Request Entity Too Large'),
  unreadable: badRequest('The request body does not match its Content-Encoding, or that is not gzip, deflate or br'),
};
const UNFINISHED = badRequest('The request ended before its body did');
const SMALL_BODY_BYTES = 128 * 1024;
const GATHERER: Consumer = { needsAll: true, push: () => true, destroy() {} };

export interface BodyOwner {
  readonly headers: HeaderList;
  newHold(): BufferHold;
  answer(error: GatewayError): void;
  fail(error: unknown): void;
}

interface Consumer {
  /** It works on the kept chunks and takes their room itself, so none may be dropped. */
  readonly needsAll?: boolean;
  /** False asks for a pause. Null is the end. */
  push(chunk: Buffer | null): boolean;
  destroy(error?: GatewayError): void;
}

/** The client's body. Nothing is read until a plugin or the upstream's connection asks for it. */
export class IncomingBody implements RequestBody {
  present: boolean;
  length: number | undefined;
  /** Filled when a body with no declared length ends. */
  readonly trailers: string[] | undefined;
  /** All that has arrived, until that is too much to keep or no retry can follow. */
  private kept: ChunkList | undefined = undefined;
  /** The room of `kept`, and later of `whole`. */
  private ownHold: BufferHold | undefined = undefined;
  /** An attempt has all of `kept`, which then stays in memory for as long as the response lasts. */
  private isLent = false;
  private mayKeep = true;
  /** Why a read was given up part of the way through. What it had taken in is gone, so the body cannot be sent. */
  private loss: GatewayError | undefined = undefined;
  private receivedBytes = 0;
  private state: 'unread' | 'arriving' | 'complete' | 'dropped' = 'unread';
  private consumer: Consumer | undefined = undefined;
  /** What is sent, once it has been collected or replaced. */
  private whole: Buffer | undefined = undefined;
  private decoded: Promise<Buffer> | undefined = undefined;
  private cap: { bytes: number; error: GatewayError } | undefined = undefined;
  private taps: ((chunk: Buffer) => void)[] | undefined = undefined;

  constructor(
    private readonly source: Downstream,
    length: number | undefined,
    private readonly limits: BodyLimitsConfig,
    private readonly owner: BodyOwner,
  ) {
    this.length = length;
    this.present = source.hasBody && length !== 0;
    this.trailers = this.present && length === undefined ? [] : undefined;
  }

  /** Another attempt could send all of it. */
  get canReplay(): boolean {
    return this.whole !== undefined || this.state === 'unread' || this.kept !== undefined;
  }

  get isArriving(): boolean {
    return this.state === 'arriving';
  }

  private get hold(): BufferHold {
    return (this.ownHold ??= this.owner.newHold());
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
      decodeBody(bytes, owner.headers, { maxBytes: limits.bodyBytes, errors: ERRORS, holder: owner }),
    ));
  }

  replace(bytes: Uint8Array | string): void {
    const whole = (this.whole = toBuffer(bytes));
    this.kept = undefined;
    this.hold.hold(whole.length);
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
    // The room for what has not arrived is given back by `open`, in the next turn of the event loop.
    this.mayKeep = this.hold.tryHoldCopy(length);
    if (!this.mayKeep) return false;
    this.consumer = GATHERER;
    this.flow();
    return true;
  }

  /** The body from its first byte, for one attempt. */
  open(): readonly Buffer[] | Readable | null {
    if (!this.present) return null;
    if (this.whole) {
      this.show(this.whole);
      this.taps = undefined;
      return [this.whole];
    }
    if (this.loss) throw this.loss;
    const { kept } = this;
    if (this.state === 'complete' && kept) {
      this.isLent = true;
      return kept.chunks;
    }
    if (kept && this.consumer === GATHERER) this.hold.tryHoldCopy(kept.length);
    const stream = new Readable({ read: () => this.consumer === stream && this.flow() });
    this.detach();
    for (const chunk of kept?.chunks ?? []) stream.push(chunk);
    this.consumer = stream;
    return stream;
  }

  /** The attempt is over, and what it has not taken waits for the next. */
  detach(): void {
    this.consumer = undefined;
    if (this.state === 'arriving') this.source.pauseBody();
  }

  /** There will be no other attempt. */
  stopKeeping(): void {
    if (this.kept && !this.isLent) this.hold.release();
    this.kept = undefined;
  }

  /** The request has its answer, or is over. */
  drop(): void {
    if (this.state !== 'arriving') return;
    this.state = 'dropped';
    this.stopKeeping();
    this.consumer?.destroy();
    this.consumer = undefined;
  }

  onChunk(chunk: Buffer): void {
    if (this.state !== 'arriving') return;
    this.receivedBytes += chunk.length;
    if (this.cap && this.receivedBytes > this.cap.bytes) return this.owner.answer(this.cap.error);
    const { kept, consumer } = this;
    kept?.push(chunk);
    if (kept && !consumer?.needsAll) {
      const fits = this.mayKeep && kept.length <= this.limits.replayBytes;
      if (!fits || !this.hold.tryHoldCopy(kept.cost)) this.stopKeeping();
    }
    if (consumer instanceof Readable) this.show(chunk);
    if (consumer?.push(chunk) !== true && this.state === 'arriving') this.source.pauseBody();
  }

  onComplete(trailers: string[] | undefined): void {
    if (this.state !== 'arriving') return;
    if (trailers) this.trailers?.push(...upstreamTrailers(trailers, this.owner.headers));
    this.state = 'complete';
    this.consumer?.push(null);
    this.consumer = undefined;
  }

  private collect(): Promise<Buffer> {
    if (!this.present) return Promise.resolve(Buffer.alloc(0));
    if (this.state !== 'unread') return Promise.reject(new Error('a request body can be read only before it is sent'));
    const maxBytes = this.limits.bodyBytes;
    if (this.length !== undefined && this.length > maxBytes) return Promise.reject(ERRORS.tooLarge);
    // A declared length takes no room, or a client could hold the budget without sending anything.
    if (!this.hold.couldHold(this.length ?? 0)) return Promise.reject(BUFFERS_FULL);
    return new Promise((resolve, reject) => {
      const giveUp = (error: GatewayError) => {
        this.detach();
        this.stopKeeping();
        reject((this.loss = error));
      };
      const push = (chunk: Buffer | null) => {
        const { kept } = this;
        if (this.receivedBytes > maxBytes) giveUp(ERRORS.tooLarge);
        else if (!chunk) resolve(this.keepWhole());
        else if (kept && !this.hold.tryHold(kept.cost)) giveUp(BUFFERS_FULL);
        return true;
      };
      this.consumer = { needsAll: true, push, destroy: () => reject(UNFINISHED) };
      this.flow();
    });
  }

  private keepWhole(): Buffer {
    const whole = (this.whole ??= this.kept!.join());
    this.kept = undefined;
    this.length = whole.length;
    this.hold.hold(whole.length);
    return whole;
  }

  private flow(): void {
    if (this.state === 'unread') {
      this.state = 'arriving';
      this.kept = new ChunkList();
    }
    this.source.resumeBody();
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
