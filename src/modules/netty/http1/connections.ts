import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Logger } from '../../../core/plugin/logger.js';
import type { AccessLog } from '../access-log.js';
import type { Admission } from '../admission.js';
import type { ListenerLimitsConfig } from '../listener.config.js';
import { QUIET_GRACE_MS, startSweeping } from '../sweep.js';
import { Connection, type Wait } from './connection.js';

/** The HTTP/1 connections of this worker, and the sweep that closes those of slow clients. */
export class Connections {
  private readonly bySocket = new Map<Duplex, Connection>();
  private readonly limitsMs: Record<Wait, number>;
  private sweeper: NodeJS.Timeout | undefined;

  constructor(
    limits: ListenerLimitsConfig,
    private readonly admission: Admission,
    private readonly log: Logger,
    private readonly accessLog: AccessLog | undefined,
  ) {
    this.limitsMs = {
      firstByte: limits.headersTimeoutMs,
      head: limits.headersTimeoutMs,
      body: limits.bodyStallMs,
      unwantedBody: limits.bodyStallMs,
      reader: limits.readerStallMs,
      idle: limits.idleTimeoutMs,
    };
    this.scheduleSweep();
  }

  add(socket: Socket, isOverflow: boolean): void {
    this.bySocket.set(socket, new Connection(socket, isOverflow, this.admission, this.accessLog));
    socket.on('close', () => this.bySocket.delete(socket));
  }

  of(socket: Duplex): Connection | undefined {
    return this.bySocket.get(socket);
  }

  announceClose(): void {
    for (const connection of this.bySocket.values()) connection.announceClose();
  }

  /** From now on, a connection with no request under way is closed soon. */
  closeQuietOnes(): void {
    this.limitsMs.idle = this.limitsMs.firstByte = this.limitsMs.unwantedBody = QUIET_GRACE_MS;
    this.scheduleSweep();
    this.sweep();
  }

  destroy(): void {
    clearInterval(this.sweeper);
    for (const socket of this.bySocket.keys()) socket.destroy();
  }

  private scheduleSweep(): void {
    clearInterval(this.sweeper);
    this.sweeper = startSweeping(Object.values(this.limitsMs), () => this.sweep());
  }

  private sweep(): void {
    const nowMs = performance.now();
    for (const connection of this.bySocket.values()) {
      const wait = connection.overdue(nowMs, this.limitsMs);
      if (!wait) continue;
      this.log.debug('closing a connection at its time limit', { wait, peer: connection.socket.remoteAddress });
      if (wait === 'head' || wait === 'body') connection.refuse(408);
      else connection.socket.destroy();
    }
  }
}
