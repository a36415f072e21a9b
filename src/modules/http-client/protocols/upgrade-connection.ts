import { type Agent, request } from 'node:http';
import type { Socket } from 'node:net';
import type { UpgradeListener } from '../http-client.js';
import type { Call } from '../pool/call.js';
import type { ConnectionOwner } from '../pool/connection.js';
import { NO_AGENT, NodeConnection } from './node-connection.js';

const NO_POOL: ConnectionOwner = { release: (connection) => connection.close(), restart() {} };

/** A websocket handshake on a connection of its own, under either strategy. */
export class UpgradeConnection extends NodeConnection {
  constructor(
    socket: Socket,
    maxHeaderSize: number,
    private readonly listener: UpgradeListener,
  ) {
    super(socket, NO_POOL, maxHeaderSize);
  }

  protected write(call: Call): void {
    try {
      const outgoing = request({ method: call.request.method, agent: NO_AGENT as unknown as Agent });
      outgoing.on('upgrade', ({ rawHeaders }, socket, early) => {
        if (!call.handOver()) return;
        if (early.length > 0) socket.unshift(early);
        this.listener.onUpgrade(rawHeaders, socket);
      });
      this.drive(call, outgoing, 'websocket');
    } catch (error) {
      call.break(error as Error);
    }
  }
}
