import type { Socket } from 'node:net';
import { createServer, type Server, type TlsOptions, type TLSSocket } from 'node:tls';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { handshakePolicy } from '../../../common/key-stores/handshake-policy.js';
import type { Identity } from '../../../common/key-stores/key-store.js';
import { ServerConfig, servesTls, SniConfig } from '../../config/index.js';
import { ClusterBus, Log } from '../../runtime/index.js';
import { ListenerLimitsConfig } from '../listener.config.js';
import { channelsOf, NettyConfig } from '../netty.config.js';
import { CertificateChooser } from './certificate-chooser.js';
import { type CertificateSet, USE_CERTIFICATES } from './certificate-set.js';
import { peekServerName } from './client-hello.js';

/** A record with the fatal alert `unrecognized_name`. */
const UNRECOGNIZED_NAME = Buffer.from([21, 3, 3, 0, 2, 2, 112]);

/**
 * Runs a worker's handshakes. Each certificate has a TLS server of its own, chosen by the name in the client's hello.
 * Node 20's `SNICallback` adds a certificate to the default one, and may then show the wrong one of an RSA and an EC key.
 *
 * A server also has its own ticket keys. So a session resumes only under the certificate and the trust that made it.
 */
@Injectable()
export class TlsTerminator implements OnModuleInit {
  readonly isOn: boolean;
  private chooser = new CertificateChooser({ named: new Map() });
  private trust: string | undefined;

  constructor(
    private readonly server: ServerConfig,
    private readonly sni: SniConfig,
    private readonly netty: NettyConfig,
    private readonly limits: ListenerLimitsConfig,
    private readonly bus: ClusterBus,
    private readonly log: Log,
  ) {
    this.isOn = servesTls(server, sni);
  }

  onModuleInit(): void {
    this.bus.onWorker(USE_CERTIFICATES, (certificates) => this.use(certificates));
  }

  /**
   * Gives a function that runs the handshake on a socket, and then passes the encrypted one to `serve`.
   * `protocols` are offered by ALPN, the preferred one first.
   */
  serving(protocols: string[], serve: (socket: TLSSocket) => void): (socket: Socket) => void {
    const options: TlsOptions = {
      ...handshakePolicy(this.server.ssl),
      ALPNProtocols: protocols,
      handshakeTimeout: this.limits.headersTimeoutMs,
    };
    // A server is made for its first client. New files bring a new chooser, and the old servers end with their sockets.
    const servers = new Map<Identity, Server>();
    let { chooser } = this;

    const handshake = (socket: Socket, serverName?: string): void => {
      if (chooser !== this.chooser) servers.clear();
      chooser = this.chooser;
      const identity = chooser.choose(serverName);
      if (!identity) return this.refuseName(socket, serverName);
      if (!servers.has(identity)) {
        servers.set(identity, this.createServer({ ...options, ...identity, ca: this.trust }, serve));
      }
      servers.get(identity)!.emit('connection', socket);
    };
    if (!this.sni.enabled) return (socket) => handshake(socket);
    return (socket) => peekServerName(socket, this.limits.headersTimeoutMs, (name) => handshake(socket, name));
  }

  private use(certificates: CertificateSet): void {
    this.chooser = new CertificateChooser(certificates);
    this.trust = certificates.trust;
  }

  private createServer(options: TlsOptions, serve: (socket: TLSSocket) => void): Server {
    const highWaterMark = channelsOf(this.netty).socketChannel.writeBufferHighWaterMark;
    const server = createServer(options, (socket) => {
      // Node makes this socket itself, and does not pass the water mark on.
      const { _writableState: state } = socket as unknown as { _writableState: { highWaterMark: number } };
      state.highWaterMark = highWaterMark ?? state.highWaterMark;
      serve(socket);
    });
    return server.on('tlsClientError', (error: NodeJS.ErrnoException, socket) => {
      this.log.debug('a TLS handshake failed', { code: error.code, peer: socket.remoteAddress });
      socket.destroy();
    });
  }

  private refuseName(socket: Socket, serverName: string | undefined): void {
    this.log.debug('no certificate has this name', { serverName, peer: socket.remoteAddress });
    socket.end(UNRECOGNIZED_NAME, () => socket.destroy());
  }
}
