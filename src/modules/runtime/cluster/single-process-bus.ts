import { ClusterBus, type Handler, type Topic, type WorkerCounts } from './cluster-bus.js';

type Handlers = Map<string, Handler<never, unknown>>;

async function call<P, R>(handlers: Handlers, { name }: Topic<P, R>, payload: P): Promise<R> {
  const handler = handlers.get(name) as Handler<P, R> | undefined;
  if (!handler) throw new Error(`nothing handles ${name}`);
  return handler(payload, 0);
}

/** The bus of a gateway with one worker. */
export class SingleProcessBus extends ClusterBus {
  readonly isPrimary = true;
  readonly isWorker = true;
  private readonly primary: Handlers = new Map();
  private readonly worker: Handlers = new Map();

  onPrimary<P, R>({ name }: Topic<P, R>, handler: Handler<P, R>): void {
    this.primary.set(name, handler);
  }

  onWorker<P, R>({ name }: Topic<P, R>, handler: Handler<P, R>): void {
    this.worker.set(name, handler);
  }

  askPrimary<P, R>(topic: Topic<P, R>, payload: P): Promise<R> {
    return call(this.primary, topic, payload);
  }

  tellPrimary<P>(topic: Topic<P, unknown>, payload: P): void {
    this.askPrimary(topic, payload).catch(() => {});
  }

  async askWorkers<P, R>(topic: Topic<P, R>, payload: P): Promise<R[]> {
    return [await this.askOneWorker(topic, payload)];
  }

  askOneWorker<P, R>(topic: Topic<P, R>, payload: P): Promise<R> {
    return call(this.worker, topic, payload);
  }

  countWorkers(): Promise<WorkerCounts> {
    return Promise.resolve({ configured: 1, running: 1 });
  }

  greetWorkers(): void {
    // The only worker has seen every message.
  }

  onWorkerExit(): void {
    // The only worker ends with the primary.
  }
}
