import type { HttpClientConfig } from '../http-client.config.js';
import type { Protocol } from '../pool/connection.js';

/** Loads only the library of the chosen strategy. */
export async function loadProtocol({ strategy }: HttpClientConfig, maxHeaderBytes: number): Promise<Protocol> {
  const Http1 =
    strategy === 'netty'
      ? (await import('./undici-connection.js')).UndiciConnection
      : (await import('./middleware-connection.js')).MiddlewareConnection;
  return (socket, home) => new Http1(socket, home, maxHeaderBytes);
}
