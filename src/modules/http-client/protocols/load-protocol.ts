import type { TLSSocket } from 'node:tls';
import util from 'node:util';
import type { HttpClientConfig } from '../http-client.config.js';
import type { Protocol, Protocols } from '../pool/connection.js';
import { DirectConnection } from './http1/direct-connection.js';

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

const loadHttp2 = async () => (await import('./http2-connection.js')).Http2Connection;

/** Loads http-proxy-middleware only for its strategy, and HTTP/2 only when it is offered or an upstream needs it. */
export async function loadProtocols({ strategy, ssl }: HttpClientConfig, maxHeaderBytes: number): Promise<Protocols> {
  const Http1 = strategy === 'netty' ? DirectConnection : (await loadMiddleware()).MiddlewareConnection;
  const Offered = ssl.defaultConfigurationType === 'H2' && (await loadHttp2());
  return {
    http: {
      sharesReadBuffer: Http1 === DirectConnection,
      open: (socket, owner) =>
        Offered && (socket as TLSSocket).alpnProtocol === 'h2'
          ? new Offered(socket, owner, maxHeaderBytes)
          : new Http1(socket, owner, maxHeaderBytes),
    },
    async loadH2c(): Promise<Protocol> {
      const Http2 = await loadHttp2();
      return { sharesReadBuffer: false, open: (socket, owner) => new Http2(socket, owner, maxHeaderBytes) };
    },
  };
}
