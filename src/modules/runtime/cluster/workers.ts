import type { Socket } from 'node:net';

/** Which of the gateway's ports a connection came to. */
export type PortName = 'main' | 'management';

/** Whatever serves the accepted connections: this process's `Listener`, or a pool of worker processes. */
export interface Workers {
  accept(socket: Socket, port: PortName): void;
  /** Has every response from now on end its connection. */
  announceClose(): void;
  /** Resolves once the main port's connections have ended, those still open after `timeoutMs` by force. */
  drainMainPort(timeoutMs: number): Promise<void>;
}
