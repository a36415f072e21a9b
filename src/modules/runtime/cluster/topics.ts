import type { ConfigSnapshot } from '../../config/index.js';
import { topic, type WorkerCounts } from './cluster-bus.js';
import type { PortName } from './workers.js';

/** To the primary, which answers once its own modules are up. */
export const HELLO = topic<void, ConfigSnapshot>('worker.hello');
/** To the primary: the worker's modules are up. */
export const BOOTED = topic('worker.booted');
/** To the primary: the reason why the worker could not start. */
export const FAILED = topic<string>('worker.failed');

export const COUNT_WORKERS = topic<void, WorkerCounts>('worker.count');

export const PING = topic('worker.ping');
/** Comes with a socket's handle. */
export const CONNECTION = topic<PortName>('worker.connection');
export const ANNOUNCE_CLOSE = topic('worker.announceClose');
/** The worker drains the main port's connections for at most this many ms, and goes on serving the management port. */
export const DRAIN_MAIN_PORT = topic<number>('worker.drainMainPort');
/** The worker drains for at most this many ms, and shuts its modules down. */
export const DRAIN = topic<number>('worker.drain');
