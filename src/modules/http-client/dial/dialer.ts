import net, { type Socket } from 'node:net';
import tls, { type SecureContext } from 'node:tls';
import type { Endpoint } from '../../../core/upstream/endpoint.js';
import type { HttpClientConfig } from '../http-client.config.js';
import { Dial, type DialListener } from './dial.js';
import { ForwardProxy } from './forward-proxy.js';
import { NameCache } from './name-cache.js';
import { secureContextOf } from './secure-context.js';
import { SharedBufferSocket } from './shared-buffer-socket.js';

const TCP_OPTIONS = {
  noDelay: true,
  // Finds peers that vanished, and keeps idle connections in the tables of NAT devices.
  keepAlive: true,
  keepAliveInitialDelay: 60_000,
  autoSelectFamily: true,
  // Node abandons an address when it tries the next, and its 250 ms is less than some round trips.
  autoSelectFamilyAttemptTimeout: 1000,
  highWaterMark: 65_536,
};

/** What is wanted of a connection to an `https` upstream: no TLS at all, HTTP/1.1, or the best that both ends speak. */
export type DialGoal = 'tcp' | 'http1' | 'best';

/** Makes connections: DNS, TCP, the forward proxy's tunnel, then TLS. */
export class Dialer {
  readonly names = new NameCache();
  private readonly proxy: ForwardProxy | undefined;
  private readonly sessions = new WeakMap<Endpoint, Buffer>();
  private context: SecureContext | undefined;

  constructor(
    private readonly config: HttpClientConfig,
    private readonly resolvePath: (path: string) => string,
  ) {
    const { proxy, ssl } = config;
    if (proxy.host && proxy.port) this.proxy = new ForwardProxy(proxy.host, proxy.port, proxy);
    // Files are read now. Node's own authorities cost memory, so they wait for the first `https` upstream.
    if (ssl.keyStorePath || ssl.trustedX509Certificates.length > 0) this.context = secureContextOf(ssl, resolvePath);
  }

  /** Where the TCP connection for `endpoint` goes. */
  firstHop(endpoint: Endpoint): ForwardProxy | Endpoint {
    return this.proxy?.covers(endpoint) ? this.proxy : endpoint;
  }

  /** The listener is never called from inside this. */
  dial(endpoint: Endpoint, listener: DialListener, goal: DialGoal): Dial {
    const dial = new Dial(listener);
    const hop = this.firstHop(endpoint);
    const options = { ...TCP_OPTIONS, host: hop.hostname, port: hop.port, lookup: this.names.lookup };
    const sharesBuffer = listener.sharesReadBuffer && hop === endpoint && !endpoint.secure;
    const socket = dial.watch(sharesBuffer ? new SharedBufferSocket(options).connect(options) : net.connect(options));
    const reached = (error?: Error) => {
      if (error) dial.fail(error);
      else if (endpoint.secure && goal !== 'tcp') this.handshake(dial, socket, endpoint, goal === 'best');
      else dial.succeed();
    };
    dial.limit('connectTimeout', this.config.connectTimeout);
    socket.once('connect', hop instanceof ForwardProxy ? () => hop.tunnel(socket, endpoint, reached) : reached);
    return dial;
  }

  /** The certificate is checked against the upstream's own name, whatever `Host` a request carries. */
  private handshake(dial: Dial, socket: Socket, endpoint: Endpoint, allowHttp2: boolean): void {
    const { ssl } = this.config;
    const { hostname } = endpoint;
    dial.limit('handshakeTimeout', ssl.handshakeTimeout);
    const secure = tls.connect({
      socket,
      host: hostname,
      servername: net.isIP(hostname) ? undefined : hostname,
      secureContext: (this.context ??= secureContextOf(ssl, this.resolvePath)),
      rejectUnauthorized: !ssl.useInsecureTrustManager || ssl.trustedX509Certificates.length > 0,
      ALPNProtocols: allowHttp2 && ssl.defaultConfigurationType === 'H2' ? ['h2', 'http/1.1'] : ['http/1.1'],
      session: this.sessions.get(endpoint),
    });
    dial
      .watch(secure)
      .on('session', (session: Buffer) => this.sessions.set(endpoint, session))
      .on('error', () => this.sessions.delete(endpoint))
      .once('secureConnect', () => dial.succeed());
  }
}
