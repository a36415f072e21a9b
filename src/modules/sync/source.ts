import type { BackoffLimits } from '../../common/control-plane/backoff.js';
import type { Attempt } from '../../common/control-plane/keep-trying.js';
import type { Change } from '../../core/model/changes.js';
import type { RecordSet } from '../../core/model/records.js';
import type { SyncConfig } from './sync.config.js';

/** An admin that is away is tried at least once a second, so that the gateway is back within 2 s of its return. */
export const ADMIN_BACKOFF: Partial<BackoffLimits> = { awayMaxMs: 1000 };

/** An `edit` is a write or delete that admin names record by record. A `refresh` is seen to be writing old records again. */
export type Cause = 'edit' | 'refresh';

/** What a decoder knows about the changes that it publishes. */
export interface Reading {
  /** False while the server holds nothing that admin has published. */
  readonly isConfiguration?: boolean;
  /** They come from the state that a new connection found. That is assumed while none of the source's links is up. */
  readonly isFirst?: boolean;
  /** Absent when the server does not show it. */
  readonly cause?: Cause;
}

/** Where a decoder puts what it has read. */
export interface Sink {
  /** The changes take effect together. A source's first call replaces every group. */
  publish(changes: readonly Change[], reading?: Reading): void;
  /** Reports what could not be read. `key` says where, and `message` never quotes the value. */
  reject(key: string, message: string): void;
  /** Withdraws the report on `key`, if there is one. */
  accept(key: string): void;
  /** What is in force from this source, which before its first call is the snapshot. */
  held(): RecordSet;
}

/** One attempt to stay connected to one server. */
export interface Link extends Pick<Attempt, 'signal' | 'pick' | 'number'> {
  /** The server has given all that it holds, and is still answering. */
  readonly up: () => void;
  /** The server answers, but has no configuration to give. */
  readonly standBy: (reason: string) => void;
}

export interface SourceContext extends Sink {
  readonly namespace: string;
  readonly timing: SyncConfig;
  /** The port that the gateway serves on. */
  readonly port: number;
  /** Runs `work` again, with back-off, each time it fails. The source is connected while any of its links is up. */
  keepLinked(work: (link: Link) => Promise<unknown>, backoff?: Partial<BackoffLimits>): void;
}

export interface SourceSpec {
  /** Also the origin of its records. */
  readonly name: string;
  /** Which part of its server it reads. A snapshot of another part is not used. */
  readonly scope: string;
  /** Loads the source's code and starts its links. */
  start(context: SourceContext): Promise<void>;
}
