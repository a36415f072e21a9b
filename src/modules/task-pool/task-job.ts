import { deserialize, serialize } from 'node:v8';
import type { Exports } from '../../common/threads/bundle.js';
import { settle } from '../../common/threads/call-result.js';
import type { SharedBundle } from '../../common/threads/shared-bundle.js';

export interface TaskJob {
  /** A bundle, or the URL of a module. */
  readonly source: SharedBundle | string;
  readonly name: string;
  readonly input: Uint8Array;
}

/** Calls a job's function and gives its serialized `Settled`: the same on a thread and on the event loop. */
export async function runTask(job: TaskJob, exportsOf: (bundle: SharedBundle) => Promise<Exports>): Promise<Buffer> {
  const { source, name, input } = job;
  const settled = await settle(async () => {
    const exports = typeof source === 'string' ? ((await import(source)) as Exports) : await exportsOf(source);
    const task = exports[name];
    if (typeof task === 'function') return (task as (input: unknown) => unknown)(deserialize(input));
    throw new TypeError(`${typeof source === 'string' ? source : source.file} exports no function named ${name}`);
  });
  return serialize(settled);
}
