import type { Handler, Topic } from './cluster-bus.js';

/** One side's handlers, by topic. */
export class Handlers {
  private readonly byName = new Map<string, Handler<never, unknown>>();

  add<P, R>({ name }: Topic<P, R>, handler: Handler<P, R>): void {
    this.byName.set(name, handler);
  }

  call(name: string, payload: unknown, workerId: number): unknown {
    const handler = this.byName.get(name);
    if (!handler) throw new Error(`nothing handles ${name}`);
    return handler(payload as never, workerId);
  }
}
