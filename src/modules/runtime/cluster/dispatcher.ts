import type { Socket } from 'node:net';
import { handleOf } from '../../../common/process/socket-handle.js';
import { type Peer, PeerGoneError } from './peer.js';
import { CONNECTION } from './topics.js';
import type { PortName } from './workers.js';

interface Arrival {
  readonly socket: Socket;
  readonly port: PortName;
}

/**
 * Gives each connection to the worker that has been free the longest. A worker is offered one at a time, so a busy
 * one gets fewer. The primary keeps its copy until the worker has answered, so a death loses none that was on its way.
 */
export class Dispatcher {
  private readonly free = new Set<Peer>();
  private readonly waiting: Arrival[] = [];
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

  addSocket(socket: Socket, port: PortName): void {
    this.waiting.push({ socket, port });
    this.dispatch();
  }

  async flushed(): Promise<void> {
    if (this.size > 0) await new Promise<void>((resolve) => (this.onFlushed = resolve));
  }

  destroyWaiting(): void {
    for (const { socket } of this.waiting.splice(0)) socket.destroy();
  }

  private dispatch(): void {
    for (const worker of this.free) {
      const arrival = this.waiting.shift();
      if (!arrival) break;
      this.free.delete(worker);
      void this.offer(worker, arrival);
    }
    if (this.size === 0) this.onFlushed?.();
  }

  private async offer(worker: Peer, { socket, port }: Arrival): Promise<void> {
    this.onTheirWay++;
    const failure = await worker.ask(CONNECTION.name, port, handleOf(socket)).catch((error: unknown) => error);
    this.onTheirWay--;
    if (failure instanceof PeerGoneError) {
      this.waiting.unshift({ socket, port });
    } else {
      socket.destroy();
      this.free.add(worker);
    }
    this.dispatch();
  }
}
