import { type Server, Socket } from 'node:net';
import type { Channels } from '../../modules/netty/netty.config.js';

/** Node's native object under a socket. `node:cluster` passes connections between processes as these, too. */
export interface SocketHandle {
  readonly fd: number;
  /** Bytes of the write under way that the kernel has not taken. */
  readonly writeQueueSize: number;
  close(callback?: () => void): void;
}

export const handleOf = (socket: Socket | Server): SocketHandle | undefined =>
  (socket as { _handle?: SocketHandle | null })._handle ?? undefined;

/** How a client's socket is made, in whichever process serves it. */
export const socketSettings = ({ socketChannel }: Channels) => ({
  allowHalfOpen: true,
  highWaterMark: socketChannel.writeBufferHighWaterMark,
});

/** A paused socket, as the acceptor makes them. */
export function socketFrom(handle: SocketHandle, channels: Channels): Socket {
  const options = { ...socketSettings(channels), handle, pauseOnCreate: true, readable: true, writable: true };
  return new Socket(options);
}
