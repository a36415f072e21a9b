import { Readable } from 'node:stream';
import { toFieldText } from '../../../core/exchange/header-list.js';
import type { Logger } from '../../../core/plugin/logger.js';
import { type UpstreamCall, UpstreamError, type UpstreamListener } from '../../../core/upstream/transport.js';
import type { HttpRequest } from '../http-client.js';

/** What a call is waiting on: a place in a queue, a dial or a connection. */
export interface Stage {
  /** Gives up what the call holds there. */
  cancel(): void;
  resume?(): void;
}

export interface CallOwner {
  readonly log: Logger;
  /** Runs once for each call, before its listener hears the end. */
  onCallOver(call: Call): void;
}

/** One request and its reply. Whatever the protocol reports, the listener hears the sequence that it was promised. */
export class Call implements UpstreamCall {
  stage: Stage | undefined = undefined;
  over = false;
  mayHaveBeenSent = false;
  isQueued = false;

  constructor(
    readonly request: HttpRequest,
    private readonly listener: UpstreamListener,
    /** It may take an idle connection, and leave its own for another call. */
    readonly reuses: boolean,
    private readonly owner: CallOwner,
  ) {
    const { body } = request;
    if (body instanceof Readable) this.watchBody(body);
  }

  resume(): void {
    this.stage?.resume?.();
  }

  abort(): void {
    if (this.over) return;
    this.over = true;
    this.stage?.cancel();
    this.settle();
  }

  interim(status: number, headers: string[]): void {
    try {
      if (!this.over) this.listener.onInterim(status, headers);
    } catch (error) {
      this.break(error as Error);
    }
  }

  head(status: number, headers: string[], statusText: string): void {
    if (this.over) return;
    if (status < 200) return this.fail(new UpstreamError('broken', `the upstream's final status was ${status}`));
    try {
      this.listener.onHead(status, headers, statusText === 'OK' ? 'OK' : toFieldText(statusText));
    } catch (error) {
      this.break(error as Error);
    }
  }

  data(chunk: Buffer): boolean {
    try {
      return this.over || this.listener.onData(chunk);
    } catch (error) {
      this.break(error as Error);
      return true;
    }
  }

  /** The protocol has already let go of the connection. */
  end(trailers?: string[]): void {
    if (!this.handOver()) return;
    try {
      this.listener.onEnd(trailers);
    } catch (error) {
      this.report(error);
    }
  }

  /** Ends the call and leaves its connection open. False if it was over already. */
  handOver(): boolean {
    if (this.over) return false;
    this.over = true;
    this.settle();
    return true;
  }

  fail(error: UpstreamError): void {
    if (this.over) return;
    this.abort();
    try {
      this.listener.onError(error);
    } catch (thrown) {
      this.report(thrown);
    }
  }

  break(error: Error): void {
    this.fail(new UpstreamError('broken', error.message, error));
  }

  private settle(): void {
    this.stage = undefined;
    this.owner.onCallOver(this);
  }

  private watchBody(body: Readable): void {
    body.on('error', (error) => this.break(error));
    body.on('close', () => {
      if (!body.readableEnded && !this.over) this.break(new Error('the request body was cut short'));
    });
  }

  private report(error: unknown): void {
    this.owner.log.error('could not finish an upstream call', { error: String(error) });
  }
}
