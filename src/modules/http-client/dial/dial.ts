import type { Socket } from 'node:net';
import { UpstreamError } from '../../../core/upstream/transport.js';
import { reportCloseInOrder } from './ordered-close.js';

export interface DialListener {
  /** It takes a `SharedBufferSocket`, which it gets unless TLS or the forward proxy has to read the socket. */
  readonly sharesReadBuffer?: boolean;
  onConnected(socket: Socket): void;
  onDialFailed(error: UpstreamError): void;
}

/** A name with several addresses fails with one error for each, and no message of its own. */
const describe = (error: Error): string =>
  error instanceof AggregateError ? (error.errors as Error[]).map(describe).join('; ') : error.message;

/** One attempt to connect. Its listener hears one result, or none after `cancel`. */
export class Dial {
  private socket: Socket | undefined;
  private timer: NodeJS.Timeout | undefined;
  private over = false;

  constructor(private readonly listener: DialListener) {}

  /** Follows the outermost socket. The error listener stays for life, so no later error goes unhandled. */
  watch<S extends Socket>(socket: S): S {
    this.socket = socket;
    return socket.on('error', (error: Error) => this.fail(error));
  }

  /** Replaces the limit of the step before. */
  limit(setting: string, limitMs: number): void {
    clearTimeout(this.timer);
    if (limitMs === 0) return;
    const expire = () => this.giveUp(new UpstreamError('connectTimeout', `${setting} of ${limitMs} ms passed`));
    this.timer = setTimeout(expire, limitMs);
  }

  succeed(): void {
    if (!this.finish()) return;
    reportCloseInOrder(this.socket!);
    this.listener.onConnected(this.socket!);
  }

  fail(error: Error): void {
    if (!this.over) this.giveUp(new UpstreamError('connect', describe(error), error));
  }

  cancel(): void {
    if (this.finish()) this.socket?.destroy();
  }

  private giveUp(error: UpstreamError): void {
    this.cancel();
    this.listener.onDialFailed(error);
  }

  private finish(): boolean {
    if (this.over) return false;
    this.over = true;
    clearTimeout(this.timer);
    return true;
  }
}
