import type { Server, Socket } from 'node:net';

/** Node's native object under a socket. `node:cluster` passes connections between processes as these, too. */
export interface SocketHandle {
  readonly fd: number;
  /** Bytes of the write under way that the kernel has not taken. */
  readonly writeQueueSize: number;
  close(callback?: () => void): void;
}

export const handleOf = (socket: Socket | Server): SocketHandle | undefined =>
  (socket as { _handle?: SocketHandle | null })._handle ?? undefined;
