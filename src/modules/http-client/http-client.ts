import type { Duplex, Readable } from 'node:stream';
import type { Endpoint } from '../../core/upstream/endpoint.js';
import type { ConnectionHolder } from './pool/connection-holder.js';

export interface UpstreamRequest {
  readonly endpoint: Endpoint;
  readonly method: string;
  /** Path and query, to be sent byte for byte. */
  readonly target: string;
  /**
   * Names and values in turn, one character for each byte. It has `host`, and `content-length` when that is known;
   * it has no hop-by-hop header and no `expect`. The client must not change the array.
   */
  readonly headers: string[];
  /** A stream is this attempt's own, and may be destroyed. Without `content-length` it is sent chunked. */
  readonly body: Buffer | Readable | null;
  /** The client sent `Connection: keep-alive`, which allows reuse even when `keepAlive` is false. */
  readonly clientKeepsAlive: boolean;
  /** Do not use an idle connection: the last one was stale. */
  readonly fresh: boolean;
  /**
   * Use an HTTP/1.1 connection that is this holder's alone, and keep it for the holder's next request whatever the
   * settings say of reuse. A holder makes one request at a time.
   */
  readonly holder?: ConnectionHolder | undefined;
}

/**
 * - `connect`: no connection was made (refused, DNS, TLS, the forward proxy), so nothing was sent.
 * - `connectTimeout`: the same, by `connectTimeout` or `handshakeTimeout`.
 * - `overloaded`: the pool gave no connection in time, or its queue is full. Nothing was sent.
 * - `stale`: a connection that had served an earlier request closed before any byte of the reply.
 * - `reset`: a new connection closed before any byte of the reply.
 * - `timeout`: a read, write or idle limit; the message names it.
 * - `broken`: anything else, such as a reply that is malformed or cut short.
 */
export type UpstreamFailure = 'connect' | 'connectTimeout' | 'overloaded' | 'stale' | 'reset' | 'timeout' | 'broken';

export class UpstreamError extends Error {
  constructor(
    readonly failure: UpstreamFailure,
    message: string,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

/** Gets `onHead`, any `onData`, then `onEnd`; or `onError` at any point, as the last call. None is made from inside `send`. */
export interface UpstreamListener {
  /** The final response's head; 1xx heads are skipped. `headers` are as in the request, unfiltered, and the listener's to keep. */
  onHead(status: number, headers: string[], statusText: string): void;
  /** False asks for a pause until `resume`. The chunk is the listener's to keep. */
  onData(chunk: Buffer): boolean;
  onEnd(): void;
  onError(error: UpstreamError): void;
}

export interface UpgradeListener extends UpstreamListener {
  /** The upstream answered 101, and the socket is now the listener's. Bytes that followed the head are still to be read from it. */
  onUpgrade(headers: string[], socket: Duplex): void;
}

export interface UpstreamCall {
  /** It has been given a connection, so some of the request may have reached the upstream. */
  readonly mayHaveBeenSent: boolean;
  resume(): void;
  /** Frees the connection or the place in the queue. The listener hears nothing more. Harmless after the end. */
  abort(): void;
}

/** One upstream's share of the pool, in this process. */
export interface PoolUsage {
  /** `pool.name`. */
  readonly pool: string;
  readonly origin: string;
  /** Requests that hold a connection or are making one. */
  readonly active: number;
  readonly idle: number;
  /** Requests in the queue of a FIXED pool. */
  readonly waiting: number;
}

/** Both strategies. The wait for response headers, and retries, are the caller's. */
export abstract class HttpClient {
  abstract send(request: UpstreamRequest, listener: UpstreamListener): UpstreamCall;
  /** A websocket handshake: adds `Connection` and `Upgrade`. A refusal arrives as an ordinary response. */
  abstract upgrade(request: UpstreamRequest, listener: UpgradeListener): UpstreamCall;
  abstract usage(): PoolUsage[];
}
