import type { TLSSocket } from 'node:tls';
import util from 'node:util';
import type { HttpClientConfig } from '../http-client.config.js';
import type { Protocol } from '../pool/connection.js';

/** http-proxy keeps `util._extend` as it loads, and from Node 22 on the first call of that prints a warning. */
async function loadMiddleware() {
  const original: unknown = Reflect.get(util, '_extend');
  Reflect.set(util, '_extend', Object.assign);
  try {
    return await import('./middleware-connection.js');
  } finally {
    Reflect.set(util, '_extend', original);
  }
}

/** Loads only the library of the chosen strategy, and HTTP/2 only when it is offered. */
export async function loadProtocol({ strategy, ssl }: HttpClientConfig, maxHeaderBytes: number): Promise<Protocol> {
  const Http1 =
    strategy === 'netty'
      ? (await import('./undici-connection.js')).UndiciConnection
      : (await loadMiddleware()).MiddlewareConnection;
  const Http2 = ssl.defaultConfigurationType === 'H2' && (await import('./http2-connection.js')).Http2Connection;
  return (socket, owner) =>
    Http2 && (socket as TLSSocket).alpnProtocol === 'h2'
      ? new Http2(socket, owner, maxHeaderBytes)
      : new Http1(socket, owner, maxHeaderBytes);
}
