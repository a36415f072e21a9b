import { Agent, type ClientRequest, type ClientRequestArgs } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

declare module 'node:http' {
  interface Agent {
    /** How each request reaches its agent. Node's typings leave it out. */
    addRequest(request: ClientRequest, options: ClientRequestArgs): void;
  }
}

/** An agent with one socket, which the pool dialled. It never dials, and leaves that socket's idle life to the pool. */
export class PoolAgent extends Agent {
  private hasGivenSocket = false;

  constructor(
    private readonly socket: Socket,
    private readonly maxHeaderSize: number,
  ) {
    super({ keepAlive: true, maxSockets: 1 });
  }

  /** http-proxy has no option for these limits, and by its `proxyReq` event the reply's parser has been set up. */
  override addRequest(request: ClientRequest, options: ClientRequestArgs): void {
    // Past its usual count, Node would drop headers without a word.
    super.addRequest(Object.assign(request, { maxHeaderSize: this.maxHeaderSize, maxHeadersCount: 0 }), options);
  }

  /** Node asks again only when the socket has closed. */
  override createConnection(
    _options: ClientRequestArgs,
    done: (error: Error | null, socket: Duplex) => void,
  ): undefined {
    const isGone = this.hasGivenSocket || this.socket.destroyed;
    this.hasGivenSocket = true;
    done(isGone ? new Error('the connection closed before the request was sent') : null, this.socket);
  }

  override keepSocketAlive(): boolean {
    return true;
  }
}
