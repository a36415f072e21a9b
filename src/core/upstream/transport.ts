import type { Readable } from 'node:stream';
import type { Endpoint } from './endpoint.js';

/** One attempt's request. Header lists hold names and values in turn, one character for each byte. */
export interface UpstreamRequest {
  readonly endpoint: Endpoint;
  readonly method: string;
  /** Path and query, to be sent byte for byte. */
  readonly target: string;
  /**
   * It begins with `host`, and has `content-length` when that is known. It has no hop-by-hop header and no `expect`.
   * A transport must not change the array.
   */
  readonly headers: string[];
  /** The pieces of a whole body, or a stream. A stream is this attempt's own, and may be destroyed. */
  readonly body: readonly Buffer[] | Readable | null;
  /** The fields that follow the body. The array may be filled as late as the end of the body's stream. */
  readonly trailers?: readonly string[] | undefined;
  /** The client sent `TE: trailers`, and the upstream is to be told so. */
  readonly acceptsTrailers?: boolean;
}

/**
 * - `connect`: no connection was made (refused, DNS, TLS, the forward proxy), so nothing was sent.
 * - `connectTimeout`: the same, because a time limit passed.
 * - `overloaded`: the pool gave no connection in time, or its queue is full. Nothing was sent.
 * - `stale`: a connection that had served an earlier request closed before any byte of the reply.
 * - `reset`: a new connection closed before any byte of the reply.
 * - `timeout`: a read, write or idle limit; the message names it.
 * - `broken`: anything else, such as a reply that is malformed or cut short.
 */
export type UpstreamFailure = 'connect' | 'connectTimeout' | 'overloaded' | 'stale' | 'reset' | 'timeout' | 'broken';

/** Why an attempt failed. `failure` decides whether the request is sent again, and whether the upstream is to blame. */
export class UpstreamError extends Error {
  constructor(
    readonly failure: UpstreamFailure,
    message: string,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}

/**
 * Hears any `onInterim`, one `onHead`, any `onData` and then `onEnd`; or `onError` at any point, as the last call.
 * The arrays and chunks that it is given are its to keep.
 */
export interface UpstreamListener {
  /** A 1xx reply other than 101. */
  onInterim(status: number, headers: string[]): void;
  /** The final response's head. The hop-by-hop headers among `headers` are dropped later. */
  onHead(status: number, headers: string[], statusText: string): void;
  /** False asks for a pause until `UpstreamCall.resume`. */
  onData(chunk: Buffer): boolean;
  onEnd(trailers?: string[]): void;
  onError(error: UpstreamError): void;
}

export interface UpstreamCall {
  /** The upstream may act on the request. False until there is a connection, and once the upstream has refused it unread. */
  readonly mayHaveBeenSent: boolean;
  /** It waits for a place in a pool, so the upstream is not to blame for the time. */
  readonly isQueued?: boolean;
  resume(): void;
  /** Frees the connection or the place in the queue. The listener hears nothing more. Harmless after the end. */
  abort(): void;
}

/** Makes one attempt at one upstream. Balancing, the wait for the head, retries and response hooks are the gateway's. */
export interface Transport {
  send(request: UpstreamRequest, listener: UpstreamListener): UpstreamCall;
}
