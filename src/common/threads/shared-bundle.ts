/// <reference lib="es2024.sharedmemory" />
import { setTimeout as delay } from 'node:timers/promises';
import { type Bundle, evaluate, type Exports } from './bundle.js';

/** A bundle in shared memory, which costs nothing to send with every job. */
export interface SharedBundle {
  readonly key: number;
  readonly id: string;
  readonly file: string;
  readonly bytes: Uint8Array;
  readonly state: Int32Array;
}

const RETIRED = 0;
const HOLDERS = 1;
const DISPOSING = 2;
/** The wait is limited because a thread that was killed never releases its copy. */
const RELEASE_WAIT_MS = 2000;

let nextKey = 0;

export function share({ id, file, code }: Bundle): SharedBundle {
  const bytes = new Uint8Array(new SharedArrayBuffer(Buffer.byteLength(code)));
  Buffer.from(bytes.buffer).write(code);
  return { key: nextKey++, id, file, bytes, state: new Int32Array(new SharedArrayBuffer(12)) };
}

/** Has every thread drop its copy, and waits for that. */
export async function retire({ state }: SharedBundle): Promise<void> {
  Atomics.store(state, RETIRED, 1);
  Atomics.notify(state, RETIRED);
  const end = Date.now() + RELEASE_WAIT_MS;
  while (Atomics.load(state, HOLDERS) > 0 && Date.now() < end) await delay(10);
}

/** After `retire`: waits, with no limit, for the threads that are still disposing of their copies. */
export async function disposedOnThreads({ state }: SharedBundle): Promise<void> {
  for (let count; (count = Atomics.load(state, DISPOSING)) > 0;) await Atomics.waitAsync(state, DISPOSING, count).value;
}

/** A thread's own instances of bundles: each is made at its first job, and dropped when the bundle is retired. */
export class ThreadCopies<T> {
  private readonly copies = new Map<number, T>();

  constructor(private readonly dispose?: (copy: T) => Promise<void>) {}

  async get(shared: SharedBundle, make: (exports: Exports) => T | Promise<T>): Promise<T> {
    const { key, id, file, bytes, state } = shared;
    const known = this.copies.get(key);
    if (known) return known;
    const copy = await make(await evaluate({ id, file, code: Buffer.from(bytes.buffer).toString() }));
    this.copies.set(key, copy);
    void this.dropWhenRetired(key, state, copy);
    return copy;
  }

  private async dropWhenRetired(key: number, state: Int32Array, copy: T): Promise<void> {
    Atomics.add(state, HOLDERS, 1);
    await Atomics.waitAsync(state, RETIRED, 0).value;
    this.copies.delete(key);
    Atomics.add(state, DISPOSING, 1);
    await this.dispose?.(copy);
    Atomics.sub(state, DISPOSING, 1);
    Atomics.notify(state, DISPOSING);
    Atomics.sub(state, HOLDERS, 1);
  }
}
