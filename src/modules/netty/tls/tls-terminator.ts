import type { Socket } from 'node:net';
import { createServer, type TlsOptions } from 'node:tls';
import type { Logger } from '../../../core/plugin/logger.js';

/** Gives a function that runs the handshake on a socket, and then passes the encrypted one to `serve`. */
export function tlsTerminator(
  options: TlsOptions,
  log: Logger,
  serve: (socket: Socket) => void,
): (socket: Socket) => void {
  const server = createServer(options, (socket) => {
    // Node makes this socket itself, and does not pass the water mark on.
    const { _writableState: state } = socket as unknown as { _writableState: { highWaterMark: number } };
    state.highWaterMark = options.highWaterMark ?? state.highWaterMark;
    serve(socket);
  });
  server.on('tlsClientError', (error: NodeJS.ErrnoException, socket) => {
    log.debug('a TLS handshake failed', { code: error.code, peer: socket.remoteAddress });
    socket.destroy();
  });
  return (socket) => void server.emit('connection', socket);
}
