import type { Socket } from 'node:net';
import { refuseConnection } from './refusals.js';

/** How many connections past the limit one worker holds, while it finds out whether they are probes. */
export const OVERFLOW_SIZE = 256;
/** Enough for a handshake and a probe on a busy worker. */
const STAY_MS = 3000;

/** The connections past the limit. The oldest makes room, so clients that send nothing cannot keep a probe out. */
export class Overflow {
  /** Oldest first. */
  private readonly deadlines = new Map<Socket, NodeJS.Timeout>();

  constructor(
    private readonly isSecure: boolean,
    /** Hears of each connection that is turned away before it has had an answer. */
    private readonly onUnanswered: () => void,
  ) {}

  add(socket: Socket): void {
    const [oldest] = this.deadlines.keys();
    if (oldest && this.deadlines.size >= OVERFLOW_SIZE) this.turnAway(oldest);
    this.deadlines.set(socket, setTimeout(() => this.turnAway(socket), STAY_MS).unref());
    socket.on('close', () => this.remove(socket));
  }

  destroy(): void {
    for (const socket of this.deadlines.keys()) socket.destroy();
  }

  private turnAway(socket: Socket): void {
    this.remove(socket);
    if (socket.writableEnded || (!this.isSecure && socket.bytesWritten > 0)) return void socket.destroy();
    this.onUnanswered();
    refuseConnection(socket, this.isSecure);
  }

  private remove(socket: Socket): void {
    clearTimeout(this.deadlines.get(socket));
    this.deadlines.delete(socket);
  }
}
