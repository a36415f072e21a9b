import type { Duplex } from 'node:stream';
import type { Transport, UpstreamCall, UpstreamListener, UpstreamRequest } from '../../core/upstream/transport.js';
import type { ConnectionHolder } from './pool/connection-holder.js';

/** A request with what decides which connection carries it. A body stream without `content-length` is sent chunked. */
export interface HttpRequest extends UpstreamRequest {
  /** The client's connection is persistent by its own word, which allows reuse even when `keepAlive` is false. */
  readonly clientKeepsAlive: boolean;
  /** Do not use an idle connection: the last one was stale. */
  readonly fresh: boolean;
  /**
   * Use a connection that is this holder's alone, and keep it for the holder's next request whatever the settings say
   * of reuse. It speaks HTTP/1.1, except to an `h2c` upstream. A holder makes one request at a time.
   */
  readonly holder?: ConnectionHolder | undefined;
}

export interface UpgradeListener extends UpstreamListener {
  /** The upstream answered 101, and the socket is now the listener's. Bytes that followed the head are still to be read from it. */
  onUpgrade(headers: string[], socket: Duplex): void;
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

/** The transport for HTTP upstreams, under both strategies. It never calls a listener from inside `send`. */
export abstract class HttpClient implements Transport {
  abstract send(request: HttpRequest, listener: UpstreamListener): UpstreamCall;
  /** A websocket handshake: adds `Connection` and `Upgrade`. A refusal arrives as an ordinary response. */
  abstract upgrade(request: HttpRequest, listener: UpgradeListener): UpstreamCall;
  abstract usage(): PoolUsage[];
}
