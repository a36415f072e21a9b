import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { handleOf } from '../../common/process/socket-handle.js';
import type { AccessLog } from './access-log.js';
import { emptyRefusal, refuseOnSocket } from './refusals.js';

/** What a connection is waiting for from its client. Each has a time limit. */
export type Wait = 'firstByte' | 'head' | 'body' | 'unwantedBody' | 'reader' | 'idle';

/** One client's connection. A periodic sweep looks at it, so that no request needs a timer. */
export class Connection {
  /** No further request is served: a head was refused and its body may follow, or the one probe has come. */
  isPoisoned = false;
  /** More than one only when the client pipelines. */
  private running = 0;
  private served = 0;
  private request: IncomingMessage | undefined;
  private response: ServerResponse | undefined;
  /** How much had been read when the last request was over. */
  private readAtRest = 0;
  private upgraded = false;
  private state = '';
  private stateSinceMs = 0;

  constructor(
    readonly socket: Socket,
    /** It came past the connection limit, so it may carry one probe and nothing else. */
    readonly isOverflow: boolean,
    private readonly totals: { requests: number },
    private readonly accessLog: AccessLog | undefined,
  ) {
    socket.on('close', () => {
      // A pipelined response that never got the socket emits no 'close' of its own.
      totals.requests -= this.running;
      this.running = 0;
    });
  }

  begin(request: IncomingMessage, response: ServerResponse): void {
    this.running++;
    this.served++;
    this.totals.requests++;
    this.request = request;
    this.response = response;
    response.on('close', this.finish);
  }

  isBetweenRequests(): boolean {
    return !this.isPoisoned && (this.running === 0 || (this.running === 1 && this.response?.writableEnded === true));
  }

  markUpgraded(): void {
    this.upgraded = true;
  }

  /** Has the latest response, if it has not begun, tell the client not to use this connection again. */
  announceClose(): void {
    if (this.response?.headersSent === false) this.response.shouldKeepAlive = false;
  }

  /** Closes the connection, with `status` as the answer if no other has begun. */
  refuse(status: number): void {
    const { socket, response, request } = this;
    if (socket.writableEnded && !response) return;
    if (!request && !this.upgraded) {
      this.accessLog?.refused(socket, status);
      return refuseOnSocket(socket, emptyRefusal(status));
    }
    if (this.running === 1 && !request?.complete && !response?.headersSent)
      refuseOnSocket(socket, emptyRefusal(status));
    // At once, so that the upstream call is cancelled.
    socket.destroy();
  }

  /** The wait that has passed its limit, if any. */
  overdue(nowMs: number, limitsMs: Readonly<Record<Wait, number>>): Wait | undefined {
    const wait = this.waitingFor();
    const state = wait ? `${wait} ${this.served} ${this.progress(wait)}` : '';
    if (state !== this.state) {
      this.state = state;
      this.stateSinceMs = nowMs;
    }
    return wait && nowMs - this.stateSinceMs >= limitsMs[wait] ? wait : undefined;
  }

  private readonly finish = (): void => {
    if (this.running === 0) return;
    this.totals.requests--;
    if (--this.running > 0) return;
    this.response = undefined;
    if (this.request?.complete) this.rest();
  };

  private rest(): void {
    this.request = undefined;
    this.readAtRest = this.socket.bytesRead;
  }

  private waitingFor(): Wait | undefined {
    const { socket, request } = this;
    if (socket.writableLength > 0) return 'reader';
    if (this.upgraded) return undefined;
    // Unread body bytes mean that the upstream is the slow one.
    if (this.running > 0) return request?.complete || request?.readableLength ? undefined : 'body';
    if (request && !request.complete) return 'unwantedBody';
    if (request) this.rest();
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
