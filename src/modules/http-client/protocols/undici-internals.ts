// All that Yugate uses of undici beyond its public API. The client's test suite covers each point.
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Client } from 'undici';
import { LONGEST_TIMER_MS } from '../../../core/timers.js';

interface Parser {
  statusText: string;
  setTimeout(this: Parser, delayMs: number, type: number): void;
  onStatus(this: Parser, piece: Buffer): number;
  onHeadersComplete(this: Parser, status: number, upgrade: boolean, keepAlive: boolean): number;
}

const load = createRequire(import.meta.url);
const { kParser } = load('undici/lib/core/symbols.js') as { kParser: symbol };

/** The package's index also loads fetch, WebSocket and the caches, and replaces the dispatcher of the global `fetch`. */
export const UndiciClient = load('undici/lib/dispatcher/client.js') as typeof Client;

/** undici reads a reason phrase as UTF-8, and keeps only its last piece. */
function onStatus(this: Parser, piece: Buffer): number {
  this.statusText += piece.toString('latin1');
  return 0;
}

/** undici drops the connection on a 100 that it did not ask for, which RFC 9110 (15.2) tells clients to skip. */
function onHeadersComplete(this: Parser, status: number, upgrade: boolean, keepAlive: boolean): number {
  const original = Object.getPrototypeOf(this) as Parser;
  return original.onHeadersComplete.call(this, status === 100 ? 102 : status, upgrade, keepAlive);
}

/** Unless the upstream has named a limit, undici would start and stop a timer that never fires for every request. */
function setTimeout(this: Parser, delayMs: number, type: number): void {
  const original = Object.getPrototypeOf(this) as Parser;
  original.setTimeout.call(this, delayMs === LONGEST_TIMER_MS ? 0 : delayMs, type);
}

/** Changes the parser of this socket alone. */
export function mendParser(socket: Socket): void {
  const parser = (socket as unknown as Record<symbol, Parser | undefined>)[kParser];
  if (parser) Object.assign(parser, { onStatus, onHeadersComplete, setTimeout });
  // undici would toggle this for every request. The pool closes its idle sockets itself.
  Object.assign(socket, { unref: undefined });
}
