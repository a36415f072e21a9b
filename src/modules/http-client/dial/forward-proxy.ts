import { request } from 'node:http';
import { isIPv6, type Socket } from 'node:net';
import type { Endpoint } from '../../../core/upstream/endpoint.js';
import type { ForwardProxyConfig } from './forward-proxy.config.js';
import { hostMatcher } from './host-matcher.js';

export class ForwardProxy {
  private readonly isExempt: (hostname: string) => boolean;
  private readonly credentials: Record<string, string> = {};

  constructor(
    readonly hostname: string,
    readonly port: number,
    { username, password = '', nonProxyHostsPattern }: ForwardProxyConfig,
  ) {
    this.isExempt = hostMatcher(nonProxyHostsPattern);
    if (username) {
      this.credentials['proxy-authorization'] = `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
    }
  }

  covers(endpoint: Endpoint): boolean {
    return !this.isExempt(endpoint.hostname);
  }

  /** Turns a connection to the proxy into one to `endpoint` (RFC 9110, 9.3.6). */
  tunnel(socket: Socket, { hostname, port }: Endpoint, done: (error?: Error) => void): void {
    const authority = `${isIPv6(hostname) ? `[${hostname}]` : hostname}:${port}`;
    const headers = { host: authority, connection: 'keep-alive', ...this.credentials };
    request({ method: 'CONNECT', path: authority, headers, createConnection: () => socket })
      .on('error', done)
      .on('connect', ({ statusCode = 0 }, _socket, early: Buffer) => {
        if (statusCode < 200 || statusCode > 299) done(new Error(`the forward proxy answered ${statusCode}`));
        else done(early.length > 0 ? new Error('bytes came through the tunnel before any request') : undefined);
      })
      .end();
  }
}
