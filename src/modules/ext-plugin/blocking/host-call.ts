import { MessageChannel, type MessagePort, parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { resultOf, settle, type Settled } from '../../../common/threads/call-result.js';

/** Functions that stay on the event loop and that a thread may call. */
export type HostFunctions = Readonly<Record<string, (...args: never[]) => unknown>>;

export interface HostCall {
  /** Names one set of `HostFunctions`. */
  readonly target: number;
  readonly name: string;
  readonly args: unknown[];
  readonly reply?: { readonly port: MessagePort; readonly done: Int32Array };
}

/** On a thread: calls without waiting. */
export function tellHost(target: number, name: string, ...args: unknown[]): void {
  parentPort!.postMessage({ target, name, args } satisfies HostCall);
}

/** On a thread: blocks it until the answer comes, so that a synchronous function stays one. */
export function askHost<Result>(target: number, name: string, ...args: unknown[]): Result {
  const { port1, port2: port } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  parentPort!.postMessage({ target, name, args, reply: { port, done } } satisfies HostCall, [port]);
  Atomics.wait(done, 0, 0);
  const settled = receiveMessageOnPort(port1)!.message as Settled;
  port1.close();
  return resultOf(settled) as Result;
}

/** On the event loop. It never rejects, and never leaves the thread waiting. */
export async function answerCall({ name, args, reply }: HostCall, functions: HostFunctions | undefined): Promise<void> {
  const settled = await settle(() => {
    if (!functions) throw new Error(`${name} was called after its request or plugin had ended`);
    return functions[name]!(...(args as never[]));
  });
  if (!reply) return;
  try {
    reply.port.postMessage(settled);
  } catch {
    const value = new TypeError(`the result of ${name} cannot be copied to a thread`);
    reply.port.postMessage({ threw: true, packed: { value } } satisfies Settled);
  }
  Atomics.store(reply.done, 0, 1);
  Atomics.notify(reply.done, 0);
}

/** Stands in for a part of the contract that cannot cross to a thread. */
export const unavailable = (name: string) => (): never => {
  throw new TypeError(`${name} is not available to a blocking extension`);
};
