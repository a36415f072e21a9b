import type { Duplex } from 'node:stream';
import { BUFFERS_FULL } from '../../core/errors/buffers-full.js';
import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Answer, BodyCopy, ResponseBody, ResponseHook, UpstreamResponse } from '../../core/exchange/exchange.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import type { UpstreamCall } from '../../core/upstream/transport.js';
import type { Upstream } from '../../core/upstream/upstream.js';
import { BudgetedCopy } from './buffers/budgeted-copy.js';
import type { BufferHold } from './buffers/buffer-budget.js';
import { ChunkList } from './buffers/chunk-list.js';
import { decodeBody, toBuffer } from './decode-body.js';
import type { BodySink, OpenExchange } from './open-exchange.js';

const ERRORS = {
  tooLarge: new GatewayError(502, 502, "The upstream's response is too large for a plugin to read"),
  unreadable: new GatewayError(502, 502, "The upstream's response does not match its Content-Encoding"),
};

/** An upstream's response while response hooks look at it, and afterwards the way of its body to the client. */
export class HookedResponse implements UpstreamResponse, ResponseBody, BodySink {
  readonly body: ResponseBody = this;
  private readonly upstreamStatus: number;
  private readonly queue = new ChunkList();
  /** The room of a body that is read or replaced. One that only waits for the hooks is paused, and takes none. */
  private hold: BufferHold | undefined;
  private hasEnded = false;
  private trailers: string[] | undefined;
  private collector: { resolve(): void; reject(error: unknown): void } | undefined;
  private decoded: Promise<Buffer> | undefined;
  private replacement: Buffer | undefined;
  private readonly taps: ((chunk: Buffer) => void)[] = [];
  private readonly transforms: Duplex[] = [];
  private out: BodySink | undefined;

  constructor(
    public status: number,
    private readonly statusText: string,
    readonly headers: HeaderList,
    private length: number | undefined,
    readonly upstream: Upstream,
    private readonly call: UpstreamCall,
    private readonly exchange: OpenExchange,
    /** The most that a hook may read. */
    private readonly maxBytes: number,
  ) {
    this.upstreamStatus = status;
  }

  /** Runs the hooks from the last to the first, and then sends the response. */
  run(hooks: readonly ResponseHook[], from = hooks.length - 1): void {
    const { exchange } = this;
    const fail = (error: unknown) => exchange.fail(error);
    try {
      for (let i = from; i >= 0 && !exchange.settled; i--) {
        const result = hooks[i]!(this);
        const next = (answer: Answer | undefined | void) => (answer ? exchange.answer(answer) : this.run(hooks, i - 1));
        if (result instanceof Promise) return void result.then(next).catch(fail);
        if (result) return next(result);
      }
      if (!exchange.settled) this.release();
    } catch (error) {
      fail(error);
    }
  }

  read(): Promise<Buffer> {
    const { queue, exchange, maxBytes } = this;
    return (this.decoded ??= new Promise<void>((resolve, reject) => {
      if (this.out) return reject(new Error('a response body can be read only before it is sent'));
      const expectedBytes = Math.max(queue.length, this.hasBody() ? (this.length ?? 0) : 0);
      if (expectedBytes > maxBytes) return reject(ERRORS.tooLarge);
      const hold = (this.hold = exchange.newHold());
      if (!hold.couldHold(expectedBytes) || !hold.tryHold(queue.cost)) return reject(BUFFERS_FULL);
      if (this.hasEnded) return resolve();
      this.collector = { resolve, reject };
      this.call.resume();
    }).then(() => this.decode()));
  }

  replace(bytes: Uint8Array | string): void {
    this.replacement = toBuffer(bytes);
    if (!this.collector) this.queue.drain();
    (this.hold ??= this.exchange.newHold()).hold(this.replacement.length);
    this.decoded = Promise.resolve(this.replacement);
    this.length = this.replacement.length;
    this.headers.delete('content-encoding');
    this.headers.set('content-length', String(this.length));
  }

  tap(listener: (chunk: Buffer) => void): void {
    this.taps.push(listener);
  }

  startCopy(maxBytes: number): BodyCopy {
    return new BudgetedCopy(this.exchange.newHold(), maxBytes);
  }

  pipeThrough(transform: Duplex): void {
    this.headers.delete('content-length');
    this.transforms.push(transform.on('error', (error) => this.exchange.fail(error)));
  }

  write(chunk: Buffer): boolean {
    if (this.out) {
      for (const tap of this.taps) tap(chunk);
      return this.out.write(chunk);
    }
    this.queue.push(chunk);
    if (this.queue.length > this.maxBytes) this.stopCollecting(ERRORS.tooLarge);
    else if (this.collector && !this.hold!.tryHold(this.queue.cost)) this.stopCollecting(BUFFERS_FULL);
    return this.collector !== undefined;
  }

  end(trailers?: string[]): void {
    this.hasEnded = true;
    this.trailers = trailers;
    this.collector?.resolve();
    this.out?.end(trailers);
  }

  /** The client has caught up. */
  resume(): void {
    if (this.out) (this.transforms.at(-1) ?? this.call).resume();
  }

  /** The exchange is over, or has another answer. */
  discard(): void {
    this.stopCollecting(new Error('the request ended while its response was being read'));
    for (const transform of this.transforms) transform.destroy();
  }

  private async decode(): Promise<Buffer> {
    const original = this.queue.join();
    const bytes = await decodeBody(original, this.headers, {
      maxBytes: this.maxBytes,
      errors: ERRORS,
      holder: this.exchange,
    });
    if (bytes !== original) return bytes;
    // A plugin may write into what it has read, and that must not change what is sent on.
    this.hold!.hold(2 * bytes.length);
    return Buffer.from(bytes);
  }

  private hasBody(): boolean {
    return this.exchange.method !== 'HEAD' && this.upstreamStatus !== 304;
  }

  private stopCollecting(error: Error): void {
    this.collector?.reject(error);
    this.collector = undefined;
  }

  private release(): void {
    const { status, transforms, replacement, call } = this;
    const { client } = this.exchange;
    const isSame = status === this.upstreamStatus;
    if (!isSame && !replacement && this.upstreamStatus === 304) this.length = 0;
    const length = transforms.length > 0 ? undefined : this.length;
    client.head(status, isSame ? this.statusText : undefined, this.headers.raw, length);
    this.out = transforms.length > 0 ? this.plumb() : client;
    if (replacement) call.abort();
    const chunks = this.queue.drain();
    let hasRoom = true;
    for (const chunk of replacement ? [replacement] : chunks) if (chunk.length > 0) hasRoom = this.write(chunk);
    if (replacement || this.hasEnded) this.out.end(this.trailers);
    else if (hasRoom) call.resume();
  }

  private plumb(): BodySink {
    const { exchange } = this;
    const first = this.transforms[0]!.on('drain', () => this.call.resume());
    const last = this.transforms.reduce((from, to) => from.pipe(to));
    last.on('data', (chunk: Buffer | string) => exchange.client.write(toBuffer(chunk)) || last.pause());
    last.on('end', () => {
      try {
        exchange.client.end(this.trailers);
      } catch (error) {
        exchange.fail(error);
      }
    });
    return { write: (chunk) => first.write(chunk), end: () => first.end() };
  }
}
