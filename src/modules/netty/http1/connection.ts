import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { handleOf } from '../../../common/process/socket-handle.js';
import { plainAddress } from '../../../core/exchange/addresses.js';
import type { AccessLog } from '../access-log.js';
import type { Admission } from '../admission.js';
import { closeGently, emptyRefusal, refuseOnSocket } from '../refusals.js';
import { StallClock } from '../sweep.js';
import { BatchedWriter } from './batched-writer.js';
import type { GatewayRequest } from './gateway-request.js';
import type { Http1Downstream } from './http1-downstream.js';

/** While this many pipelined requests wait, no more is read from their client. */
const MAX_WAITING = 32;

/** What a connection is waiting for from its client. Each has a time limit. */
export type Wait = 'firstByte' | 'head' | 'body' | 'unwantedBody' | 'reader' | 'idle';

const ignore = (): void => {};

/**
 * One client's connection. It serves one request at a time, and pipelined ones wait their turn. A periodic sweep looks
 * at it, so that no request needs a timer.
 */
export class Connection {
  readonly writer: BatchedWriter;
  readonly peerAddress: string;
  readonly scheme: 'http' | 'https';
  private current: Http1Downstream | undefined = undefined;
  /** Nothing is written to it. It only tells Node's server when the current request is over. */
  private response: ServerResponse | undefined = undefined;
  private isCounted = false;
  private readonly waiting: (() => void)[] = [];
  /** The latest request that was parsed, until it is over and its body has all arrived. */
  private latest: GatewayRequest | undefined = undefined;
  private hasBadInput = false;
  private served = 0;
  /** How much had been read when the last request was over. */
  private readAtRest = 0;
  private readonly clock = new StallClock<Wait>();

  constructor(
    readonly socket: Socket,
    /** It came past the connection limit, so it may carry one probe and nothing else. */
    readonly isOverflow: boolean,
    private readonly admission: Admission,
    private readonly accessLog: AccessLog | undefined,
  ) {
    this.writer = new BatchedWriter(socket, this);
    this.peerAddress = plainAddress(socket.remoteAddress ?? '');
    this.scheme = 'encrypted' in socket ? 'https' : 'http';
    // Node's server takes its own error listener off at an upgrade.
    socket.on('error', ignore);
    socket.on('drain', () => this.current?.listener?.onDrain());
    socket.on('close', () => this.endCurrent(false));
  }

  /** Notes a request that has been parsed. False means that it must wait for its turn. */
  receive(request: GatewayRequest): boolean {
    this.latest = request;
    return this.current === undefined && this.waiting.length === 0 && this.socket.writable;
  }

  awaitTurn(start: () => void): void {
    // Deferred, because Node's server resumes the socket at the end of each request that it parses.
    if (this.waiting.push(start) >= MAX_WAITING) process.nextTick(() => this.socket.pause());
  }

  /** `isCounted` tells that the request has entered `Admission`. */
  begin(downstream: Http1Downstream, response: ServerResponse | undefined, isCounted: boolean): void {
    this.current = downstream;
    this.response = response;
    this.isCounted = isCounted;
    this.served++;
  }

  onWritten(): void {
    const { current, response, socket } = this;
    if (!current) return;
    this.endCurrent(true);
    if (!current.keepsAlive) return this.close(current);
    response?.emit('finish');
    const next = this.waiting.shift();
    if (!next) return this.latest?.complete ? this.rest() : undefined;
    if (!socket.writable) return;
    if (this.waiting.length === 0 && socket.isPaused()) socket.resume();
    next();
  }

  /** Has the current response, if it has not begun, tell the client not to use this connection again. */
  announceClose(): void {
    if (this.current?.hasBegun === false) this.current.keepsAlive = false;
  }

  /** Answers input that is bad or late with `status`, after the responses that are due, and closes the connection. */
  refuse(status: number): void {
    const { socket, current, latest } = this;
    if (this.hasBadInput) return;
    this.hasBadInput = true;
    const isInBody = latest !== undefined && !latest.complete;
    if (isInBody && this.waiting.length === 0) {
      if (!current) return closeGently(socket);
      if (!current.hasBegun) refuseOnSocket(socket, emptyRefusal(status));
      else this.writer.sendNow();
      // At once, so that the upstream call is cancelled.
      return void socket.destroy();
    }
    const answer = () => {
      this.accessLog?.refused(this.peerAddress, status);
      refuseOnSocket(socket, emptyRefusal(status));
    };
    // The request whose body is at fault never starts.
    if (isInBody) this.waiting.pop();
    if (current) this.waiting.push(answer);
    else if (socket.writable) answer();
  }

  /** The wait that has passed its limit, if any. */
  overdue(nowMs: number, limitsMs: Readonly<Record<Wait, number>>): Wait | undefined {
    const wait = this.waitingFor();
    const stalledMs = this.clock.stalledMs(nowMs, wait, wait ? `${this.served} ${this.progress(wait)}` : '');
    return wait && stalledMs >= limitsMs[wait] ? wait : undefined;
  }

  private endCurrent(isComplete: boolean): void {
    const { current } = this;
    if (this.isCounted) this.admission.leave();
    this.isCounted = false;
    this.current = this.response = undefined;
    current?.close(isComplete);
  }

  /** Closing a socket with unread input resets it, and the reset can overtake the response. */
  private close({ request, isWebsocket }: Http1Downstream): void {
    const { socket } = this;
    if (isWebsocket || this.hasBadInput || this.waiting.length > 0) closeGently(socket);
    else if (request.complete) socket.destroySoon();
    else {
      socket.end();
      request.resume().on('end', () => socket.destroySoon());
    }
  }

  private rest(): void {
    this.latest = undefined;
    this.readAtRest = this.socket.bytesRead;
  }

  private waitingFor(): Wait | undefined {
    const { socket, current, latest } = this;
    if (socket.writableLength > 0) return 'reader';
    // Unread body bytes mean that the upstream is the slow one.
    if (current)
      return !current.hasBody || current.request.complete || current.request.readableLength ? undefined : 'body';
    if (latest && !latest.complete) return 'unwantedBody';
    if (latest) this.rest();
    if (socket.bytesRead > this.readAtRest) return 'head';
    return this.served === 0 ? 'firstByte' : 'idle';
  }

  /** Changes when the client makes the progress that restarts the clock. A head must arrive whole within its limit. */
  private progress(wait: Wait): string | number {
    const { socket } = this;
    if (wait === 'reader') return `${socket.bytesWritten - socket.writableLength} ${handleOf(socket)?.writeQueueSize}`;
    return wait === 'body' ? socket.bytesRead : 0;
  }
}
