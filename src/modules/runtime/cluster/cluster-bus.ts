/** Names a message and the types of its payload and result. Both must survive `structuredClone`. */
export interface Topic<Payload = void, Result = void> {
  readonly name: string;
  readonly types?: (payload: Payload) => Result;
}

export const topic = <Payload = void, Result = void>(name: string): Topic<Payload, Result> => ({ name });

export type Handler<Payload, Result> = (payload: Payload, workerId: number) => Result | Promise<Result>;

export interface WorkerCounts {
  readonly configured: number;
  /** Fewer than `configured` while a worker is being replaced. */
  readonly running: number;
}

/**
 * How the primary and its workers talk. With one worker the process is both, and calls are direct, so a module is
 * written once for either case. Messages between two processes are handled in the order sent.
 * Add handlers in `onModuleInit`; a handler for the other side's role is simply never called.
 */
export abstract class ClusterBus {
  /** This process syncs, probes, registers, alerts and serves metrics. */
  abstract readonly isPrimary: boolean;
  /** This process serves traffic. */
  abstract readonly isWorker: boolean;

  abstract onPrimary<P, R>(topic: Topic<P, R>, handler: Handler<P, R>): void;
  abstract onWorker<P, R>(topic: Topic<P, R>, handler: Handler<P, R>): void;

  /** From either side. It rejects with the message of what the handler threw. */
  abstract askPrimary<P, R>(topic: Topic<P, R>, payload: P): Promise<R>;
  /** From either side, with no answer. */
  abstract tellPrimary<P>(topic: Topic<P, unknown>, payload: P): void;
  /** From the primary, to every worker that has joined. One that dies meanwhile is left out of the results. */
  abstract askWorkers<P, R>(topic: Topic<P, R>, payload: P): Promise<R[]>;
  /** From the primary. Undefined when no worker is running. */
  abstract askOneWorker<P, R>(topic: Topic<P, R>, payload: P): Promise<R | undefined>;

  /** On the primary: a worker process that starts is sent `current()` on `topic`, and handles it before it takes traffic. */
  abstract greetWorkers<P, R>(topic: Topic<P, R>, current: () => P, onResult?: (result: R) => void): void;
  /** On the primary: `listener` runs when a worker has died, so that what it held can be freed. */
  abstract onWorkerExit(listener: (workerId: number) => void): void;

  /** From either side. */
  abstract countWorkers(): Promise<WorkerCounts>;
}
