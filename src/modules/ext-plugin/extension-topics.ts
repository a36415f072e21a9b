import type { Bundle } from '../../common/threads/bundle.js';
import { topic } from '../runtime/index.js';
import type { Placement } from './plugin-shape.js';

/** A version of the extension that has the name `file` in the folder. */
export interface Version {
  readonly file: string;
  readonly bundle: Bundle;
  /** Known once a worker has run this version. */
  readonly placement?: Placement;
}

export interface Proposal extends Version {
  /** Files that have left the folder. Their plugins' names may be taken over. */
  readonly leaving: readonly string[];
}

/** With neither a placement nor an error, the file is a helper. */
export interface LoadResult {
  readonly file: string;
  readonly id: string;
  readonly placement?: Placement;
  readonly error?: string;
}

export interface ExtensionStatus {
  readonly file: string;
  /** The plugin that runs, which after an error is that of the last good version. */
  readonly plugin?: string;
  readonly version?: string;
  readonly error?: string;
}

/** A worker that has no extensions yet loads these. */
export const ADOPT = topic<Version[], LoadResult[]>('extensions.adopt');
/** Loads a version and runs its `setup`, but keeps it out of the chain. */
export const PREPARE = topic<Proposal, LoadResult>('extensions.prepare');
export const COMMIT = topic<Proposal, LoadResult>('extensions.commit');
export const ABORT = topic('extensions.abort');
export const REMOVE = topic<string>('extensions.remove');
/** The files for which a worker refuses every request; none to let requests through again. */
export const UNLOADED = topic<string[]>('extensions.unloaded');
/** To the primary: scan now. */
export const SCAN = topic<void, ExtensionStatus[]>('extensions.scan');
