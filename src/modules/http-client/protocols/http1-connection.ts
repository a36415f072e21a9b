import { UpstreamError } from '../../../core/upstream/transport.js';
import type { Call, Stage } from '../pool/call.js';
import { Connection } from '../pool/connection.js';

/** A connection is dropped this long before the time that the upstream's `Keep-Alive` header names. */
export const KEEP_ALIVE_MARGIN_MS = 1000;

/** What both strategies share: one call at a time, and what it means when the socket fails under it. */
export abstract class Http1Connection extends Connection implements Stage {
  protected call: Call | undefined = undefined;
  protected hasServed = false;
  private bytesBeforeCall = 0;

  get hasRoom(): boolean {
    return this.call === undefined && !this.socket.destroyed;
  }

  start(call: Call): void {
    this.call = call;
    this.bytesBeforeCall = this.socket.bytesRead;
    call.stage = this;
    call.mayHaveBeenSent = true;
    this.write(call);
  }

  cancel(): void {
    this.call = undefined;
    this.close();
  }

  abstract resume(): void;

  protected abstract write(call: Call): void;

  protected complete(trailers?: string[]): void {
    const { call } = this;
    if (call === undefined) return;
    this.call = undefined;
    this.hasServed = true;
    this.owner.release(this);
    call.end(trailers);
  }

  protected lose(error: Error): void {
    const { socket } = this;
    const unanswered = (socket.destroyed || socket.readableEnded) && socket.bytesRead === this.bytesBeforeCall;
    const failure = unanswered ? (this.hasServed ? 'stale' : 'reset') : 'broken';
    this.call?.fail(new UpstreamError(failure, error.message, error));
  }
}
