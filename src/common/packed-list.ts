import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Work } from '../core/work.js';

const BATCH_SIZE = 200;

/**
 * A long list on its way to another process, as batches of compressed JSON. A message is decoded in one go, which for
 * the objects themselves would stall the receiver. These it can unpack as it needs them.
 */
export interface PackedList<T> {
  readonly length: number;
  readonly batches: readonly Uint8Array[];
  readonly types?: T;
}

export function* pack<T>(items: readonly T[]): Work<PackedList<T>> {
  const batches: Uint8Array[] = [];
  let batch: string[] = [];
  for (const [index, item] of items.entries()) {
    if (batch.push(JSON.stringify(item)) === BATCH_SIZE || index === items.length - 1) {
      batches.push(deflateRawSync(`[${batch.join()}]`, { level: constants.Z_BEST_SPEED }));
      batch = [];
    }
    yield;
  }
  return { length: items.length, batches };
}

export function* unpack<T>({ batches }: PackedList<T>): Generator<T> {
  for (const batch of batches) yield* JSON.parse(inflateRawSync(batch).toString()) as T[];
}
