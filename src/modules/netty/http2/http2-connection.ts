import { constants, type ServerHttp2Session } from 'node:http2';
import type { Socket } from 'node:net';
import { handleOf } from '../../../common/process/socket-handle.js';
import { plainAddress } from '../../../core/exchange/addresses.js';
import type { Http2Downstream, StreamContext } from './http2-downstream.js';
import type { Http2LimitsConfig } from './http2.config.js';
import { StallClock } from '../sweep.js';

/** What a connection is waiting for: its streams, its own frames to leave, or a client that has no stream. */
export type ConnectionWait = 'streams' | 'output' | 'firstRequest' | 'idle' | 'reader' | 'close';

/** One client's HTTP/2 connection: its running streams, its allowance of resets, and the ways in which it ends. */
export class Http2Connection implements StreamContext {
  readonly streams = new Set<Http2Downstream>();
  readonly scheme: 'http' | 'https';
  readonly peerAddress: string;
  private served = 0;
  private resetsLeft: number;
  private lastResetAtMs = 0;
  private readonly clock = new StallClock<ConnectionWait>();

  constructor(
    private readonly session: ServerHttp2Session,
    private readonly socket: Socket,
    /** It came past the connection limit, so it may carry one probe and nothing else. */
    readonly isOverflow: boolean,
    readonly highWaterMark: number,
    private readonly limits: Http2LimitsConfig,
  ) {
    this.scheme = session.encrypted ? 'https' : 'http';
    this.peerAddress = plainAddress(socket.remoteAddress ?? '');
    this.resetsLeft = limits.resetBurst;
  }

  get hasServed(): boolean {
    return this.served > 0;
  }

  get unsentBytes(): number {
    return handleOf(this.socket)?.writeQueueSize ?? 0;
  }

  add(stream: Http2Downstream): void {
    this.served++;
    this.streams.add(stream);
  }

  /** Counts a reset stream. True if this was one too many, and the connection now takes no more streams. */
  countReset(): boolean {
    const { session, limits } = this;
    if (session.closed || session.destroyed) return false;
    const nowMs = performance.now();
    const regained = ((nowMs - this.lastResetAtMs) / 1000) * limits.resetsPerSecond;
    this.resetsLeft = Math.min(limits.resetBurst, this.resetsLeft + regained) - 1;
    this.lastResetAtMs = nowMs;
    if (this.resetsLeft >= 0) return false;
    session.goaway(constants.NGHTTP2_ENHANCE_YOUR_CALM);
    this.close();
    return true;
  }

  /**
   * Takes no more streams, and closes once the running ones have ended. The GOAWAY names the last stream that was taken,
   * so the client may send any later one again. RFC 9113's advance notice is of no use here: once Node has sent any
   * GOAWAY, it ignores new streams.
   */
  close(): void {
    this.session.close();
  }

  /** Node would reset the streams with NO_ERROR, which some clients take for the end of a response. */
  destroy(): void {
    for (const stream of this.streams) stream.abort();
    this.socket.destroy();
  }

  /** Ends the connection if it has waited for too long, and then tells what it waited for. */
  endIfOverdue(nowMs: number, limitsMs: Readonly<Record<ConnectionWait, number>>): ConnectionWait | undefined {
    const { unsentBytes } = this;
    const wait = this.waitingFor(unsentBytes);
    const stalledMs = this.clock.stalledMs(nowMs, wait, this.progress(wait, unsentBytes));
    if (stalledMs < limitsMs[wait]) return undefined;
    if (wait === 'streams') return this.probe();
    if (wait === 'idle') this.close();
    else if (wait === 'firstRequest') this.session.destroy();
    else this.destroy();
    return wait;
  }

  /** A PING gives a silent session a frame to send, which shows whether it and its socket are alive. */
  private probe(): undefined {
    if (!this.session.destroyed) this.session.ping(() => {});
  }

  /** The answers to a client's pings count only where the question is whether anything can be written. */
  private progress(wait: ConnectionWait, unsentBytes: number): number {
    const isAboutWriting = wait === 'streams' || wait === 'output' || wait === 'reader';
    return isAboutWriting ? this.socket.bytesWritten - unsentBytes : this.served;
  }

  private waitingFor(unsentBytes: number): ConnectionWait {
    const { session } = this;
    // After a protocol error Node 20 may stop reading and writing, yet keep the socket. Frames that never leave show it.
    if (unsentBytes === 0 && session.state.outboundQueueSize) return 'output';
    if (this.streams.size > 0) return 'streams';
    if (unsentBytes > 0) return 'reader';
    if (session.closed || session.destroyed) return 'close';
    return this.hasServed ? 'idle' : 'firstRequest';
  }
}
