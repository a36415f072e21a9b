import { constants, type ServerHttp2Stream } from 'node:http2';
import type { Duplex } from 'node:stream';
import { isGrpcType } from '../../../core/errors/grpc-status.js';
import type { Downstream, DownstreamListener } from '../../proxy/index.js';
import { emptyRefusal, refuse } from '../refusals.js';
import type { RequestFields } from './request-fields.js';
import { ResponseWriter } from './response-writer.js';
import { StallClock } from '../sweep.js';

/** What a stream is waiting for: its client, or the end of a response that a reset has overtaken. */
export type StreamWait = 'body' | 'unwantedBody' | 'reader' | 'lostEnd';

/** What a stream needs to know of its connection. */
export interface StreamContext {
  readonly scheme: 'http' | 'https';
  readonly peerAddress: string;
  readonly highWaterMark: number;
  /** What the socket has been given and the kernel has not taken. */
  readonly unsentBytes: number;
}

/** Makes Node reset a stream with INTERNAL_ERROR. Its `close` would first end the body as if it were whole. */
const CUT_SHORT = new Error('the response was cut short');

/** After a reset with NO_ERROR, Node keeps a stream until its body has been read and its writes have left. */
function destroySoon(this: ServerHttp2Stream): void {
  process.nextTick(() => this.destroy());
}

/** One request on an HTTP/2 stream. */
export class Http2Downstream implements Downstream {
  readonly isHttp2 = true;
  readonly isWebsocket = false;
  readonly scheme: 'http' | 'https';
  readonly peerAddress: string;
  readonly method: string;
  readonly target: string;
  readonly headers: string[];
  readonly hasBody: boolean;
  private readonly response: ResponseWriter;
  private listener: DownstreamListener | undefined = undefined;
  private body: 'unread' | 'flowing' | 'paused' | 'over' = 'unread';
  private receivedBytes = 0;
  private lastChunk: Buffer | undefined = undefined;
  private trailers: string[] | undefined = undefined;
  /** The gateway has given the request up, so the proxy's calls no longer reach the client. */
  private isAbandoned = false;
  /** The whole response has left while the client was still sending. */
  private isAnswered = false;
  private hasLostEnd = false;
  private clock: StallClock<StreamWait> | undefined = undefined;

  constructor(
    private readonly stream: ServerHttp2Stream,
    private readonly request: RequestFields,
    private readonly context: StreamContext,
  ) {
    this.scheme = context.scheme;
    this.peerAddress = context.peerAddress;
    this.method = request.method;
    this.target = request.target;
    this.headers = request.headers;
    this.hasBody = !stream.endAfterHeaders;
    this.response = new ResponseWriter(stream, request.method === 'HEAD', context.highWaterMark, this);
    stream.on('aborted', destroySoon);
    if (this.hasBody) stream.on('trailers', (_fields: unknown, _flags: number, raw: string[]) => (this.trailers = raw));
  }

  get signInScope(): Downstream['signInScope'] {
    return this.stream;
  }

  get isBackedUp(): boolean {
    return this.response.waitingBytes > 0;
  }

  /** Once the stream has closed: the client reset it, or broke the protocol so that Node did. */
  get wasReset(): boolean {
    return !this.isAbandoned && !this.isAnswered && !this.isComplete;
  }

  listen(listener: DownstreamListener): void {
    // A 408 comes from `refuse` while the proxy listens, and the proxy must still hear of the close.
    this.listener ??= listener;
  }

  resumeBody(): void {
    if (this.body === 'over') return;
    if (this.body === 'unread') {
      if (this.hasBody && this.request.expectation !== undefined) this.response.sendInterim(100, []);
      this.readBody();
    }
    this.body = 'flowing';
    this.stream.resume();
  }

  pauseBody(): void {
    if (this.body !== 'flowing') return;
    this.body = 'paused';
    this.stream.pause();
  }

  sendInterim(status: number, headers: string[]): void {
    try {
      this.response.sendInterim(status, headers);
    } catch {
      // An interim reply is only advice, so one that cannot be sent does not fail the request.
    }
  }

  sendHead(status: number, _statusText: string | undefined, headers: string[], length: number | undefined): void {
    if (!this.isAbandoned) this.response.sendHead(status, headers, length);
  }

  write(chunk: Buffer): boolean {
    if (!this.response.overruns(chunk)) return this.response.write(chunk);
    this.abort();
    return true;
  }

  end(trailers?: string[]): void {
    if (this.isAbandoned) return;
    if (this.response.isShort) return this.abort();
    this.response.end(trailers);
    this.discardBody();
  }

  abort(): void {
    if (this.stream.destroyed) return;
    this.response.flush();
    this.isAbandoned = true;
    this.body = 'over';
    this.stream.destroy(CUT_SHORT);
  }

  takeSocket(): Duplex {
    throw new Error('an HTTP/2 stream cannot carry a websocket');
  }

  onDrain(): void {
    if (!this.isAbandoned) this.listener?.onDrain();
  }

  /** The server calls this when the stream has closed. */
  onClose(): void {
    const { listener } = this;
    this.body = 'over';
    this.listener = undefined;
    listener?.onClose(this.isComplete);
  }

  /** Ends the stream if its client has kept it waiting for too long, and then tells what it waited for. */
  endIfOverdue(nowMs: number, limitsMs: Readonly<Record<StreamWait, number>>): StreamWait | undefined {
    const { response } = this;
    this.endIfAnswered();
    const wait = this.waitingFor();
    // A body may rest while the response makes progress. A client that only sends is still not reading.
    const progress = response.sentBytes + (wait === 'body' ? this.receivedBytes : 0);
    const stalledMs = (this.clock ??= new StallClock()).stalledMs(nowMs, wait, progress);
    if (!wait || stalledMs < limitsMs[wait]) return undefined;
    if (wait === 'lostEnd') return this.giveUpLostEnd();
    // RFC 9113, 8.1: this asks the client to stop sending, and leaves the response whole.
    if (wait === 'unwantedBody') this.stream.close(constants.NGHTTP2_NO_ERROR);
    else if (response.hasHead) this.abort();
    else refuse(this, emptyRefusal(408));
    this.isAbandoned = true;
    return wait;
  }

  private get isComplete(): boolean {
    const { stream, response } = this;
    const wasWhole = response.hasEnded && !stream.aborted && stream.rstCode === constants.NGHTTP2_NO_ERROR;
    return wasWhole && !this.isAbandoned && !this.hasLostEnd;
  }

  private waitingFor(): StreamWait | undefined {
    const { response } = this;
    if (this.stream.closed) return this.context.unsentBytes > 0 ? 'reader' : 'lostEnd';
    if (response.isSent) return 'unwantedBody';
    if (response.hasEnded || response.waitingBytes > 0) return 'reader';
    // A gRPC call that the upstream has taken up, such as a watch, may be silent for as long as a websocket.
    if (response.hasHead && isGrpcType(this.request.contentType)) return undefined;
    return this.body === 'flowing' ? 'body' : undefined;
  }

  /** If a reset with NO_ERROR comes after `end`, Node 20 waits for writes that cannot leave, and no event tells of it. */
  private giveUpLostEnd(): StreamWait {
    this.hasLostEnd = true;
    this.stream.destroy();
    return 'lostEnd';
  }

  private readBody(): void {
    const { stream } = this;
    // Node ends an empty body without waiting for a reader.
    if (stream.readableEnded) process.nextTick(() => this.onEnd());
    else stream.on('data', (chunk: Buffer) => this.onData(chunk)).on('end', () => this.onEnd());
  }

  private onData(chunk: Buffer): void {
    if (this.body === 'over') return;
    this.receivedBytes += chunk.length;
    // With all its declared bytes a body looks whole to an HTTP/1 upstream, though the client may still reset it.
    if (this.receivedBytes === this.request.length) this.lastChunk = chunk;
    else this.listener?.onBodyData(chunk);
  }

  private onEnd(): void {
    // Node also ends the body of a stream that was reset.
    if (this.body === 'over' || this.stream.closed) return;
    if (this.lastChunk) this.listener?.onBodyData(this.lastChunk);
    this.lastChunk = undefined;
    if (this.response.hasEnded || this.isAbandoned) return;
    this.body = 'over';
    this.listener?.onBodyEnd(this.trailers);
  }

  private discardBody(): void {
    const { stream } = this;
    this.body = 'over';
    if (!this.hasBody || stream.readableEnded) return;
    const check = () => this.endIfAnswered();
    stream
      .on('data', check)
      .once('finish', () => setImmediate(check))
      .resume();
  }

  /** A request is over when its response has left, though the rest of its upload keeps the stream open. */
  private endIfAnswered(): void {
    if (this.isAnswered || !this.response.isSent) return;
    this.isAnswered = true;
    this.onClose();
  }
}
