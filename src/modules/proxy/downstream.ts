import type { Duplex } from 'node:stream';

/** Hears what happens on the client's side. No call is made from inside a method of `Downstream`. */
export interface DownstreamListener {
  /** The chunk is the listener's to keep. */
  onBodyData(chunk: Buffer): void;
  /** The client has marked the end of its body. A body that is cut short never gets here. */
  onBodyEnd(trailers: string[] | undefined): void;
  /** The client has caught up, after `write` returned false. */
  onDrain(): void;
  /** The last call, made exactly once. `isComplete` tells that the whole response was handed to the socket. */
  onClose(isComplete: boolean): void;
}

/**
 * The client's side of one request, whatever its protocol. Header lists hold names and values in turn, one character
 * for each byte. Once the client has left, every method is harmless.
 */
export interface Downstream {
  readonly isHttp2: boolean;
  readonly scheme: 'http' | 'https';
  /** As `plainAddress` spells it. */
  readonly peerAddress: string;
  readonly method: string;
  /** As the client sent it. */
  readonly target: string;
  /** As HTTP/1.1 spells them: no pseudo-headers, the authority as `host`, and one `cookie`. The proxy may edit the array. */
  readonly headers: string[];
  /** The head did not end the request. Without `Content-Length`, the body may still turn out empty. */
  readonly hasBody: boolean;
  readonly isWebsocket: boolean;
  /** What an NTLM or Negotiate sign-in lasts for: an HTTP/1 connection, or one HTTP/2 stream. */
  readonly signInScope: { once(event: 'close', listener: () => void): unknown };
  /** Part of the response is waiting for the client to read. */
  readonly isBackedUp: boolean;

  /** The proxy calls this once, before any other method. */
  listen(listener: DownstreamListener): void;
  /** Lets the body flow. The first call sends `100 Continue` to a client that waits for it. */
  resumeBody(): void;
  pauseBody(): void;

  /** Sends a 1xx reply, unless the client's protocol has none. Too many for a client that does not read are dropped. */
  sendInterim(status: number, headers: string[]): void;
  /**
   * `headers` hold no hop-by-hop header and no `Content-Length`. It throws on one that cannot be sent, and another
   * head may then be given. The head is held until the end of the event loop's turn, so that it leaves together with
   * a body that follows at once, and marks the end of a response that has none.
   */
  sendHead(status: number, statusText: string | undefined, headers: string[], length: number | undefined): void;
  /** False asks for a pause until `onDrain`. Bytes for a response that can have no body are dropped. */
  write(chunk: Buffer): boolean;
  /** Trailers are dropped where the framing has no place for them. What is left of the request's body is thrown away. */
  end(trailers?: string[]): void;
  /** Ends a response that cannot be completed, so that the client does not take it for a whole one. */
  abort(): void;
  /** Accepts a websocket handshake with 101 and `headers`, and gives the socket. `onClose` comes when that closes. */
  takeSocket(headers: string[]): Duplex;
}
