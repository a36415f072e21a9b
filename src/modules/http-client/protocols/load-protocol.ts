import type { TLSSocket } from 'node:tls';
import type { HttpClientConfig } from '../http-client.config.js';
import type { Protocol } from '../pool/connection.js';

/** Loads only the library of the chosen strategy, and HTTP/2 only when it is offered. */
export async function loadProtocol({ strategy, ssl }: HttpClientConfig, maxHeaderBytes: number): Promise<Protocol> {
  const Http1 =
    strategy === 'netty'
      ? (await import('./undici-connection.js')).UndiciConnection
      : (await import('./middleware-connection.js')).MiddlewareConnection;
  const Http2 = ssl.defaultConfigurationType === 'H2' && (await import('./http2-connection.js')).Http2Connection;
  return (socket, home) =>
    Http2 && (socket as TLSSocket).alpnProtocol === 'h2'
      ? new Http2(socket, home, maxHeaderBytes)
      : new Http1(socket, home, maxHeaderBytes);
}
