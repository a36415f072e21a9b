import type { SocketHandle } from '../../../common/process/socket-handle.js';
import { ClusterBus, type Handler, type Topic, type WorkerCounts } from './cluster-bus.js';
import { Handlers } from './handlers.js';
import { type Channel, Peer } from './peer.js';
import { CONNECTION, COUNT_WORKERS } from './topics.js';
import type { PortName } from './workers.js';

const primaryOnly = ({ name }: { name: string }) => Promise.reject(new Error(`only the primary may send ${name}`));

/** The bus of a worker process. */
export class WorkerBus extends ClusterBus {
  readonly isPrimary = false;
  readonly isWorker = true;
  onConnection: ((handle: SocketHandle, port: PortName) => void) | undefined;
  private readonly handlers = new Handlers();
  private readonly primary: Peer;

  constructor(channel: Channel) {
    super();
    this.primary = new Peer(channel, (name, payload, handle) => {
      if (name !== CONNECTION.name) return this.handlers.call(name, payload, 0);
      if (!handle) throw new Error('the connection did not arrive; the worker may be out of file descriptors');
      return this.onConnection?.(handle, payload as PortName);
    });
  }

  onWorker<P, R>(topic: Topic<P, R>, handler: Handler<P, R>): void {
    this.handlers.add(topic, handler);
  }

  askPrimary<P, R>({ name }: Topic<P, R>, payload: P): Promise<R> {
    return this.primary.ask(name, payload) as Promise<R>;
  }

  tellPrimary<P>({ name }: Topic<P, unknown>, payload: P): void {
    this.primary.tell(name, payload);
  }

  askWorkers<P, R>(topic: Topic<P, R>): Promise<R[]> {
    return primaryOnly(topic);
  }

  askOneWorker<P, R>(topic: Topic<P, R>): Promise<R> {
    return primaryOnly(topic);
  }

  countWorkers(): Promise<WorkerCounts> {
    return this.askPrimary(COUNT_WORKERS, undefined);
  }

  onPrimary(): void {
    // The primary runs the same module, and has its own.
  }

  greetWorkers(): void {
    // As `onPrimary`.
  }

  onWorkerExit(): void {
    // As `onPrimary`.
  }
}
