import type { Socket } from 'node:net';

/** Whatever serves the accepted connections: this process's `Listener`, or a pool of worker processes. */
export interface Workers {
  accept(socket: Socket): void;
  /** Has every response from now on end its connection. */
  announceClose(): void;
}
