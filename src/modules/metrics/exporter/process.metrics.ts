import type { Measurements } from '../measurements.service.js';
import type { ReadingKey } from '../series/readings.js';
import { counter, gauge } from './metric-providers.js';

// The metrics that each process measures for itself. `ProcessReadings` combines them.

const reading = (key: ReadingKey, labelNames?: readonly string[]) => ({
  ...(labelNames && { labelNames }),
  read: ({ readings }: Measurements) => readings.filter((each) => each.key === key),
});

export const WORKER_METRICS = [
  gauge({
    name: 'yugate_pool_connections',
    help: 'Connections to the upstream.',
    ...reading('poolConnections', ['pool', 'upstream', 'state']),
  }),
  gauge({
    name: 'yugate_pool_waiting',
    help: 'Requests queued for a connection.',
    ...reading('poolWaiting', ['pool', 'upstream']),
  }),
  counter({
    name: 'yugate_match_cache_lookups_total',
    help: 'Lookups in an L1 cache.',
    ...reading('cacheLookups', ['cache', 'result']),
  }),
  counter({
    name: 'yugate_log_lines_dropped_total',
    help: 'Log lines that were dropped because the output did not take them.',
    ...reading('droppedLogLines'),
  }),
];

/** prom-client's default metrics have these names too, but they would cover the primary process alone. */
export const RUNTIME_METRICS = [
  counter({ name: 'process_cpu_seconds_total', help: 'User and system CPU time.', ...reading('cpu') }),
  counter({ name: 'process_cpu_user_seconds_total', help: 'User CPU time.', ...reading('userCpu') }),
  counter({ name: 'process_cpu_system_seconds_total', help: 'System CPU time.', ...reading('systemCpu') }),
  gauge({ name: 'process_resident_memory_bytes', help: 'Resident memory.', ...reading('rss') }),
  gauge({ name: 'process_open_fds', help: 'Open file descriptors.', ...reading('openFds') }),
  gauge({ name: 'process_max_fds', help: 'The limit on open file descriptors.', ...reading('maxFds') }),
  gauge({
    name: 'process_start_time_seconds',
    help: 'The start, in seconds since the epoch.',
    read: () => performance.timeOrigin / 1000,
  }),
  gauge({ name: 'nodejs_heap_size_total_bytes', help: 'The size of the heap.', ...reading('heapTotal') }),
  gauge({ name: 'nodejs_heap_size_used_bytes', help: 'The part of the heap in use.', ...reading('heapUsed') }),
  gauge({
    name: 'nodejs_external_memory_bytes',
    help: 'Buffers and other memory outside the heap.',
    ...reading('external'),
  }),
  counter({ name: 'nodejs_gc_runs_total', help: 'Garbage collections.', ...reading('gcRuns') }),
  counter({ name: 'nodejs_gc_pause_seconds_total', help: 'Time spent collecting garbage.', ...reading('gcPause') }),
  counter({
    name: 'nodejs_eventloop_active_seconds_total',
    help: 'Time that the event loop was busy.',
    ...reading('loopActive'),
  }),
  gauge({
    name: 'nodejs_eventloop_lag_p99_seconds',
    help: 'The 99th percentile of recent event loop delays.',
    ...reading('loopLagP99'),
  }),
  gauge({
    name: 'nodejs_eventloop_lag_max_seconds',
    help: 'The longest recent event loop delay.',
    ...reading('loopLagMax'),
  }),
  gauge({
    name: 'nodejs_version_info',
    help: 'The version of Node.',
    labelNames: ['version'],
    read: () => [{ labels: { version: process.version }, value: 1 }],
  }),
];
