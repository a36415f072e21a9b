import type { Socket } from 'node:net';
import { type Flushable, flushAtEndOfTurn } from '../../../../common/process/end-of-turn.js';
import { SharedBufferSocket } from '../../dial/shared-buffer-socket.js';
import type { Call } from '../../pool/call.js';
import type { ConnectionOwner } from '../../pool/connection.js';
import { Http1Connection, KEEP_ALIVE_MARGIN_MS } from '../http1-connection.js';
import { type ConnectionOption, mayDesynchronize, RequestWriter } from './request-writer.js';
import type { ResponseHead } from './response-head.js';
import { type ResponseHandler, ResponseParser } from './response-parser.js';

function copyOf(bytes: Buffer, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafe(end - start);
  bytes.copy(copy, 0, start, end);
  return copy;
}

/** The `netty` strategy: HTTP/1.1 written to and parsed from the socket, with no library in between. */
export class DirectConnection extends Http1Connection implements ResponseHandler, Flushable {
  private readonly parser: ResponseParser;
  private readonly writer: RequestWriter;
  private readonly sharesBuffer: boolean;
  /** The call's request is waiting for the end of the turn. */
  private isHeld = false;
  /** Both the request and the reply's head have said that the connection stays open. */
  private keepsAlive = false;
  private isPaused = false;

  constructor(socket: Socket, owner: ConnectionOwner, maxHeadBytes: number) {
    super(socket, owner);
    this.parser = new ResponseParser(this, maxHeadBytes);
    this.writer = new RequestWriter(socket);
    this.sharesBuffer = socket instanceof SharedBufferSocket;
    if (socket instanceof SharedBufferSocket) socket.reader = this.onBytes;
    else socket.on('data', this.onBytes);
    socket.on('end', this.onEnd).on('error', this.onLost).on('close', this.onClose);
  }

  resume(): void {
    if (!this.isPaused) return;
    this.isPaused = false;
    this.socket.resume();
  }

  override cancel(): void {
    this.writer.stop();
    super.cancel();
  }

  flush(): void {
    const { call, socket } = this;
    if ((call !== undefined && !this.isHeld) || socket.destroyed) return;
    // The upstream answered the last request without taking all of it.
    if (socket.writableLength > 0) return this.onClose();
    if (call === undefined) return;
    this.isHeld = false;
    const option = this.optionFor(call);
    this.keepsAlive = option === 'keep-alive';
    try {
      this.writer.write(call, option);
    } catch (error) {
      call.break(error as Error);
    }
  }

  onInterim({ status, headers }: ResponseHead): void {
    this.call?.interim(status, headers);
  }

  onHead(head: ResponseHead): void {
    this.idleLimitMs = head.keepAliveMs - KEEP_ALIVE_MARGIN_MS;
    if (!head.keepsAlive || this.idleLimitMs <= 0) this.keepsAlive = false;
    this.call?.head(head.status, head.headers, head.statusText);
  }

  onBody(bytes: Buffer, start: number, end: number): void {
    const { call } = this;
    if (call === undefined) return;
    const wantsMore = call.data(this.sharesBuffer ? copyOf(bytes, start, end) : bytes.subarray(start, end));
    if (wantsMore || this.parser.isComplete) return;
    this.isPaused = true;
    this.socket.pause();
  }

  /**
   * The write waits for the end of the turn. Besides being cheaper, that lets the event loop first read whatever has
   * reached the idle socket, so that stray bytes are not taken for this call's reply.
   */
  protected write(call: Call): void {
    this.isHeld = true;
    this.parser.expect(call.request.method);
    flushAtEndOfTurn(this);
  }

  /** A holder risks being out of step, which harms nobody else, because a new connection would not be signed in. */
  protected optionFor({ request, reuses }: Call): ConnectionOption {
    return reuses && (request.holder !== undefined || !mayDesynchronize(request)) ? 'keep-alive' : 'close';
  }

  /** The reply is complete, and took the first `used` of the last `bytes` that were read. */
  protected endReply(bytes: Buffer, used: number): void {
    const { parser, writer } = this;
    const isInStep = used === bytes.length && !parser.isInDoubt && !this.isHeld && writer.isFinished;
    writer.stop();
    if (!this.keepsAlive || !isInStep) this.discard();
    // TLS reports a write as done up to a turn late, so the verdict on one that is pending waits for `flush`.
    else if (this.socket.writableLength > 0) flushAtEndOfTurn(this);
    this.complete(parser.trailers);
  }

  /** Leaves the socket, paused, to another reader. */
  protected detach(): void {
    this.call = undefined;
    this.writer.stop();
    this.socket.pause().off('data', this.onBytes);
    this.socket.off('end', this.onEnd).off('error', this.onLost).off('close', this.onClose);
  }

  private discard(): void {
    this.retired = true;
    this.close();
  }

  private readonly onBytes = (bytes: Buffer): void => {
    const { call, parser } = this;
    // Nobody has asked for these bytes.
    if (call === undefined || (this.isHeld && this.hasServed)) return this.onClose();
    let used: number;
    try {
      used = parser.feed(bytes);
    } catch (error) {
      return call.break(error as Error);
    }
    if (parser.isComplete && call === this.call) this.endReply(bytes, used);
  };

  private readonly onEnd = (): void => {
    if (this.call === undefined || !this.parser.endsAtClose) return this.onClose();
    this.writer.stop();
    this.discard();
    this.complete();
  };

  private readonly onClose = (): void => {
    if (this.call === undefined) this.discard();
    else this.onLost(new Error('the upstream closed the connection before the end of its reply'));
  };

  private readonly onLost = (error: Error): void => {
    const { call } = this;
    this.discard();
    if (call === undefined || !this.isHeld || !this.hasServed) return this.lose(error);
    // Nothing of the request has been sent, so any method may move to a new connection.
    this.cancel();
    this.owner.restart(call);
  };
}
