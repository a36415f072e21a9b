import { topic } from '../../runtime/index.js';
import type { PathCount } from './path-counts.js';
import type { Reading } from './readings.js';
import type { RouteCount } from './route-counts.js';

/** What a worker has counted since its last report, and its current readings. */
export interface SeriesReport {
  readonly paths: readonly PathCount[];
  /** The worker has not yet been given the final list of paths. */
  readonly admitsPaths: boolean;
  readonly routes: readonly RouteCount[];
  readonly errorCodes: readonly [code: number, count: number][];
  readonly pluginCounters: readonly [name: string, count: number][];
  readonly readings: readonly Reading[];
}

export const FLUSH_SERIES = topic('metrics.flush');

/** The answer is the final list of paths, once the primary's is full. */
export const REPORT_SERIES = topic<SeriesReport, Omit<PathCount, 'count'>[] | undefined>('metrics.report');
