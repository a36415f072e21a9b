import type { Socket } from 'node:net';
import type { Call } from './call.js';
import type { ConnectionHolder } from './connection-holder.js';

/** The pool, as a connection sees it. */
export interface ConnectionOwner {
  /** A call has left `connection`, which could take another. */
  release(connection: Connection): void;
  /** The connection was found dead before any byte of the call was sent. */
  restart(call: Call): void;
}

/** A socket that speaks HTTP. The public fields are the pool's bookkeeping. */
export abstract class Connection {
  /** Calls under way. */
  calls = 0;
  /** It is in the pool's list of connections that can take a call. */
  listed = false;
  /** It closes once its calls are over. */
  retired = false;
  /** The only one that may use it, if it is not shared. */
  holder: ConnectionHolder | undefined = undefined;
  idleSince = 0;
  /** How long it may lie idle, by the upstream's own word. */
  idleLimitMs = Infinity;
  readonly openedAt = performance.now();

  constructor(
    readonly socket: Socket,
    protected readonly owner: ConnectionOwner,
  ) {}

  /** Whether it could take a call now. */
  abstract get hasRoom(): boolean;

  /** Sets `call.stage`. Reports nothing to the call from inside. */
  abstract start(call: Call): void;

  close(): void {
    this.socket.destroy();
  }
}

export interface Protocol {
  /** Its connections can read from a `SharedBufferSocket`. */
  readonly sharesReadBuffer: boolean;
  open(socket: Socket, owner: ConnectionOwner): Connection;
}

export interface Protocols {
  /** For `http` and `https` upstreams. */
  readonly http: Protocol;
  /** For `h2c` upstreams. Routes can bring the first of them at any time. */
  loadH2c(): Promise<Protocol>;
}
