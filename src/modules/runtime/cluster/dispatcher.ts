import type { Socket } from 'node:net';
import { handleOf } from '../../../common/process/socket-handle.js';
import { type Peer, PeerGoneError } from './peer.js';
import { CONNECTION } from './topics.js';

/**
 * Gives each connection to the worker that has been free the longest. A worker is offered one at a time, so a busy
 * one gets fewer. The primary keeps its copy until the worker has answered, so a death loses none that was on its way.
 */
export class Dispatcher {
  private readonly free = new Set<Peer>();
  private readonly waiting: Socket[] = [];
  private onTheirWay = 0;
  private onFlushed: (() => void) | undefined;

  /** Connections that no worker has taken yet. */
  get size(): number {
    return this.waiting.length + this.onTheirWay;
  }

  /** A worker that has died is dropped when it is next offered a connection. */
  addWorker(worker: Peer): void {
    this.free.add(worker);
    this.dispatch();
  }

  addSocket(socket: Socket): void {
    this.waiting.push(socket);
    this.dispatch();
  }

  async flushed(): Promise<void> {
    if (this.size > 0) await new Promise<void>((resolve) => (this.onFlushed = resolve));
  }

  destroyWaiting(): void {
    for (const socket of this.waiting.splice(0)) socket.destroy();
  }

  private dispatch(): void {
    for (const worker of this.free) {
      const socket = this.waiting.shift();
      if (!socket) break;
      this.free.delete(worker);
      void this.offer(worker, socket);
    }
    if (this.size === 0) this.onFlushed?.();
  }

  private async offer(worker: Peer, socket: Socket): Promise<void> {
    this.onTheirWay++;
    const failure = await worker.ask(CONNECTION.name, undefined, handleOf(socket)).catch((error: unknown) => error);
    this.onTheirWay--;
    if (failure instanceof PeerGoneError) {
      this.waiting.unshift(socket);
    } else {
      socket.destroy();
      this.free.add(worker);
    }
    this.dispatch();
  }
}
