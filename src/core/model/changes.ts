import type { Group } from './records.js';

/**
 * What an origin tells the record store. `records` are as they came off the wire: the store checks them, and a
 * record that it has parsed before may be given again. A delete needs only the fields that make the identity.
 */
export type Change<Records = readonly unknown[]> =
  | { readonly op: 'upsert' | 'delete'; readonly group: Group; readonly records: Records }
  | {
      /** Afterwards the origin holds exactly `records` in the group, or in the share of `pluginNames` when given. */
      readonly op: 'replace';
      readonly group: Group;
      readonly records: Records;
      readonly pluginNames?: readonly string[];
    };

/** Its records are read once and in order, so they need not all be in memory together. */
export type StreamedChange = Change<Iterable<unknown>>;

/** The local API wins over the routes file, and the file over any other origin, which is named after its source. */
export const LOCAL_ORIGIN = 'local';
export const FILE_ORIGIN = 'file';

/** A record that is not in force as written. */
export interface Problem {
  readonly group: Group;
  /** The record's identity: a plugin's name, a selector's id. */
  readonly key: string;
  readonly name?: string;
  readonly origin?: string;
  /** Never holds a value from the record's handle or config, which may be a secret. */
  readonly message: string;
  /** The cause is a `SlipError`. */
  readonly isSlip?: boolean;
  /** The slip makes the guard pass the requests that the record covers, where any other slip makes it refuse them. */
  readonly isSkipped?: boolean;
}
