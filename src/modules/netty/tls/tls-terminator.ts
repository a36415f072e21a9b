import type { Socket } from 'node:net';
import { createServer, type TlsOptions, type TLSSocket } from 'node:tls';
import { Injectable } from '@nestjs/common';
import { serverTlsOptions } from '../../../common/key-stores/server-tls-options.js';
import type { Logger } from '../../../core/plugin/logger.js';
import { ConfigContext, ServerConfig } from '../../config/index.js';
import { Log } from '../../runtime/index.js';
import { ListenerLimitsConfig } from '../listener.config.js';
import { channelsOf, NettyConfig } from '../netty.config.js';

/** Gives a function that runs the handshake on a socket, and then passes the encrypted one to `serve`. */
function tlsTerminator(options: TlsOptions, log: Logger, serve: (socket: TLSSocket) => void): (socket: Socket) => void {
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

@Injectable()
export class TlsTerminator {
  readonly isOn: boolean;

  constructor(
    private readonly server: ServerConfig,
    private readonly context: ConfigContext,
    private readonly netty: NettyConfig,
    private readonly limits: ListenerLimitsConfig,
    private readonly log: Log,
  ) {
    this.isOn = server.ssl.isOn();
  }

  /** `protocols` are offered by ALPN, the preferred one first. */
  serving(protocols: string[], serve: (socket: TLSSocket) => void): (socket: Socket) => void {
    const options = {
      ...serverTlsOptions(this.server.ssl, (path) => this.context.resolvePath(path)),
      ALPNProtocols: protocols,
      handshakeTimeout: this.limits.headersTimeoutMs,
      highWaterMark: channelsOf(this.netty).socketChannel.writeBufferHighWaterMark,
    };
    return tlsTerminator(options, this.log, serve);
  }
}
