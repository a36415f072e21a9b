import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { buildConnector, Client, Dispatcher } from 'undici';
import { sameName } from '../../../core/exchange/header-list.js';
import { LONGEST_TIMER_MS } from '../../../core/timers.js';
import type { Call } from '../pool/call.js';
import type { ConnectionOwner } from '../pool/connection.js';
import { Http1Connection, KEEP_ALIVE_MARGIN_MS } from './http1-connection.js';
import { mendParser, UndiciClient } from './undici-internals.js';

/** undici is handed a ready socket and each request has its `Host`, so this name is never used. */
const ORIGIN = new URL('http://upstream.invalid');
const UNKNOWN = -1;

/**
 * The `netty` strategy: one undici client for the life of one socket. The connection is its own dispatch handler, of
 * the kind that gets raw headers, so a request allocates no handler.
 */
export class UndiciConnection extends Http1Connection implements Dispatcher.DispatchHandler {
  private readonly client: Client;
  private attached = false;
  private dispatching = false;
  private sent = false;
  /** Body bytes still to come. */
  private remaining = UNKNOWN;
  private resumeParser: (() => void) | undefined = undefined;

  constructor(socket: Socket, owner: ConnectionOwner, maxHeaderSize: number) {
    super(socket, owner);
    this.client = new UndiciClient(ORIGIN, {
      // undici stalls if this answers synchronously.
      connect: (_options, callback) => process.nextTick(() => this.attach(callback)),
      maxHeaderSize,
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: LONGEST_TIMER_MS,
      keepAliveMaxTimeout: LONGEST_TIMER_MS,
      keepAliveTimeoutThreshold: KEEP_ALIVE_MARGIN_MS,
    });
  }

  /** Deferred, because undici's one parser must not be entered from a callback of its own. */
  resume(): void {
    if (this.resumeParser) process.nextTick(this.resumeParser);
  }

  onConnect(): void {
    this.sent = true;
  }

  onHeaders(status: number, raw: Buffer[], resume: () => void, statusText: string): boolean {
    if (status < 200) return true;
    const headers = new Array<string>(raw.length);
    for (let i = 0; i < raw.length; i += 2) {
      const name = (headers[i] = raw[i]!.toString('latin1'));
      const value = (headers[i + 1] = raw[i + 1]!.toString('latin1'));
      if (sameName(name, 'content-length')) this.remaining = Number(value);
    }
    if (status === 204 || status === 304) this.remaining = 0;
    this.resumeParser = resume;
    this.call?.head(status, headers, statusText);
    return true;
  }

  onData(chunk: Buffer): boolean {
    if (chunk.length === 0) return true;
    if (this.remaining > 0) this.remaining -= chunk.length;
    // Paused on the last byte, undici would take the upstream's close for a reply that was cut short.
    return this.call === undefined || this.call.data(chunk) || this.remaining === 0;
  }

  onComplete(): void {
    // undici takes a reset for the end of a reply that has no length.
    const { errored } = this.socket;
    if (errored && this.remaining === UNKNOWN) this.lose(errored);
    else this.complete();
  }

  onError(error: Error): void {
    const { call } = this;
    if (call === undefined) return;
    if (this.dispatching) return process.nextTick(() => this.onError(error));
    // undici expects a body when a 204 or 304 names a length.
    if (this.remaining === 0) return this.complete();
    if (this.sent || !this.hasServed || !this.socket.destroyed) return this.lose(error);
    this.cancel();
    this.owner.restart(call);
  }

  protected write({ request, reuses }: Call): void {
    this.sent = false;
    this.remaining = UNKNOWN;
    const options = {
      method: request.method,
      path: request.target,
      headers: request.headers,
      body: Array.isArray(request.body) ? Buffer.concat(request.body) : (request.body as Readable | null),
      // False also overrules undici's close after a HEAD, or after a body that the method does not expect.
      reset: request.holder ? false : reuses ? undefined : true,
      blocking: false,
      // Spares undici from deriving one from `Host`.
      servername: 'unused',
    };
    this.dispatching = true;
    this.client.dispatch(options, this);
    this.dispatching = false;
  }

  /** undici asks again when the socket closes under a request that it has not sent yet. */
  private attach(callback: buildConnector.Callback): void {
    if (this.attached) return callback(new Error('the upstream closed the connection'), null);
    this.attached = true;
    callback(null, this.socket);
    mendParser(this.socket);
  }
}
