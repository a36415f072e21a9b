import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { setImmediate as afterPoll, setTimeout as delay } from 'node:timers/promises';
import { duplicate, stopHandshakes } from '../../common/process/libc.js';
import { handleOf } from '../../common/process/socket-handle.js';
import type { Logger } from '../../core/plugin/logger.js';
import type { Channels } from './netty.config.js';
import { socketSettings } from './socket/client-socket.js';
import { SocketOptions } from './socket/socket-options.js';

const LULL_MS = 25;
const MAX_LULL_WAITS = 20;
const IDLE_TURN_MS = 0.5;
/**
 * Node takes one connection from a listening handle in each turn of its loop, and under load a turn lasts tens of
 * milliseconds. So the port gets several handles, or a burst of new clients would wait for seconds.
 */
const EXTRA_HANDLES = 7;

const BIND_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EACCES: 'this user may not bind that port',
  EADDRNOTAVAIL: 'this machine has no such address',
};

/** Holds one port, in the primary, and hands each connection on unread. */
export class Acceptor {
  private readonly server: Server;
  private readonly extraServers: Server[] = [];

  constructor(
    private readonly channels: Channels,
    private readonly log: Logger,
    private onSocket: (socket: Socket) => void,
  ) {
    this.server = this.newServer();
  }

  async listen({ port, address }: { port?: number; address?: string }): Promise<AddressInfo> {
    const backlog = this.channels.serverSocketChannel.soBackLog;
    this.server.listen({ port, host: address, backlog });
    await once(this.server, 'listening').catch((error: NodeJS.ErrnoException) => {
      const reason = BIND_FAULTS[error.code ?? ''] ?? error.message;
      throw new Error(`cannot listen on ${address ?? '*'}:${port}: ${reason}`, { cause: error });
    });
    const handle = handleOf(this.server);
    for (const fd of handle ? duplicate(handle.fd, EXTRA_HANDLES) : []) {
      this.extraServers.push(this.newServer().listen({ fd }, backlog));
    }
    for (const server of [this.server, ...this.extraServers]) {
      server.on('error', (error) => this.log.error(`cannot accept a connection: ${error.message}`));
    }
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
    for (const server of [this.server, ...this.extraServers]) server.close();
    held.forEach((socket) => onSocket(socket));
  }

  private newServer(): Server {
    return createServer({ ...socketSettings(this.channels), pauseOnConnect: true }, (socket) => this.onSocket(socket));
  }
}
