import { Socket } from 'node:net';
import type { SocketHandle } from '../../../common/process/socket-handle.js';
import type { Channels } from '../netty.config.js';

/** How a client's socket is made, in whichever process serves it. */
export const socketSettings = ({ socketChannel }: Channels) => ({
  allowHalfOpen: true,
  highWaterMark: socketChannel.writeBufferHighWaterMark,
});

/** In a worker: wraps a handle that the primary has sent. The socket is paused, like one from the acceptor. */
export function socketFrom(handle: SocketHandle, channels: Channels): Socket {
  const options = { ...socketSettings(channels), handle, pauseOnCreate: true, readable: true, writable: true };
  return new Socket(options);
}
