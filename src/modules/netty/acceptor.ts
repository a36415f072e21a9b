import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { setImmediate as afterPoll, setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '../../core/plugin/logger.js';
import type { Channels } from './netty.config.js';
import type { ServerConfig } from './server.config.js';
import { stopHandshakes } from './socket/libc.js';
import { handleOf, socketSettings } from './socket/socket-handle.js';
import { SocketOptions } from './socket/socket-options.js';

const LULL_MS = 25;
const MAX_LULL_WAITS = 20;
const IDLE_TURN_MS = 0.5;

const BIND_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EACCES: 'this user may not bind that port',
  EADDRNOTAVAIL: 'this machine has no such address',
};

/** Holds the port, in the primary, and hands each connection on unread. */
export class Acceptor {
  private readonly server: Server;

  constructor(
    private readonly channels: Channels,
    private readonly log: Logger,
    private onSocket: (socket: Socket) => void,
  ) {
    this.server = createServer({ ...socketSettings(channels), pauseOnConnect: true }, (socket) =>
      this.onSocket(socket),
    );
  }

  async listen({ port, address }: ServerConfig): Promise<AddressInfo> {
    this.server.listen({ port, host: address, backlog: this.channels.serverSocketChannel.soBackLog });
    await once(this.server, 'listening').catch((error: NodeJS.ErrnoException) => {
      const reason = BIND_FAULTS[error.code ?? ''] ?? error.message;
      throw new Error(`cannot listen on ${address ?? '*'}:${port}: ${reason}`, { cause: error });
    });
    this.server.on('error', (error) => this.log.error(`cannot accept a connection: ${error.message}`));
    const options = new SocketOptions(this.channels);
    options.applyToServer(this.server);
    if (options.unsupported.length > 0) {
      this.log.warn(`${options.unsupported.join(', ')}: not set, for that needs the package koffi, on Linux or macOS`);
    }
    return this.server.address() as AddressInfo;
  }

  /**
   * Closing a port resets the connections that the kernel has completed and we have not yet taken. So new handshakes
   * are stopped where that is possible, and the port is closed in a lull. The last arrivals are held back until then,
   * since answering them would only bring their clients back.
   */
  async close(): Promise<void> {
    const handle = handleOf(this.server);
    if (handle && !stopHandshakes(handle.fd)) this.log.debug('handshakes go on until the port closes');
    const { onSocket } = this;
    const held: Socket[] = [];
    this.onSocket = (socket) => held.push(socket);
    for (let waits = 0; waits < MAX_LULL_WAITS; waits++) {
      const seen = held.length;
      await delay(LULL_MS);
      await afterPoll();
      // A turn that did other work may have looked at the port long before it ended.
      const turnStartMs = performance.now();
      await afterPoll();
      if (held.length === seen && performance.now() - turnStartMs < IDLE_TURN_MS) break;
    }
    this.server.close();
    held.forEach((socket) => onSocket(socket));
  }
}
