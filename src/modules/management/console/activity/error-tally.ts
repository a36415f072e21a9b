import type { Exchange, ExchangeResult } from '../../../../core/exchange/exchange.js';
import { causeOf, shortened } from './error-cause.js';

/** Past this many kinds, which only an extension with codes of its own could make, new ones are not counted. */
const MOST_KINDS = 200;
const MOST_LATEST = 50;
// These two keep a flood of one error from pushing the rare ones out of the list.
const MOST_OF_A_KIND = 10;
const MOST_OF_A_KIND_AND_ROUTE = 3;

export interface ErrorKind {
  /** The status that the error stands for. Under `yugate.errors.status: shenyu` the client may have been sent 200. */
  readonly status: number;
  /** The status that the client was sent. */
  readonly sentStatus: number;
  /** The `code` in the body of one of the gateway's own errors. */
  readonly code: number | undefined;
  readonly source: 'gateway' | 'upstream' | 'client';
}

export interface ErrorCount extends ErrorKind {
  count: number;
}

export interface ErrorExample extends ErrorKind {
  /** In epoch ms. */
  readonly at: number;
  readonly method: string;
  readonly path: string;
  readonly selectorId: string | undefined;
  readonly upstream: string | undefined;
  readonly cause: string;
}

export interface ErrorReport {
  readonly counts: readonly ErrorCount[];
  readonly examples: readonly ErrorExample[];
}

const isSameKind = (a: ErrorKind, b: ErrorKind): boolean =>
  a.status === b.status && a.sentStatus === b.sentStatus && a.code === b.code && a.source === b.source;

/** Whether a list of examples of one kind may take another. A repeat of one that it has would say nothing new. */
function hasRoom(ofKind: readonly ErrorExample[], selectorId: string | undefined, path: string): boolean {
  if (ofKind.length >= MOST_OF_A_KIND) return false;
  let ofRoute = 0;
  for (const example of ofKind) {
    if (example.selectorId !== selectorId) continue;
    if (example.path === path) return false;
    ofRoute++;
  }
  return ofRoute < MOST_OF_A_KIND_AND_ROUTE;
}

function sourceOf({ error, status, upstreamStatus }: ExchangeResult): ErrorKind['source'] {
  if (error) return 'gateway';
  return upstreamStatus === status ? 'upstream' : status === 499 ? 'client' : 'gateway';
}

/** A worker's errors since its last report. All are counted, but only the first few of each kind are described. */
export class ErrorTally {
  private readonly kinds: { readonly total: ErrorCount; readonly examples: ErrorExample[] }[] = [];

  add(exchange: Exchange, result: ExchangeResult, status: number): void {
    const kind = { status, sentStatus: result.status, code: result.error?.code, source: sourceOf(result) };
    let entry = this.kinds.find(({ total }) => isSameKind(total, kind));
    if (!entry && this.kinds.length === MOST_KINDS) return;
    if (!entry) this.kinds.push((entry = { total: { ...kind, count: 0 }, examples: [] }));
    entry.total.count++;
    if (!hasRoom(entry.examples, result.selectorId, exchange.path)) return;
    entry.examples.push({
      ...kind,
      at: Date.now(),
      method: shortened(exchange.method),
      // A path parameter, such as `;jsessionid=`, may be a credential.
      path: shortened(exchange.path.replace(/;[^/]*/g, '')),
      selectorId: result.selectorId,
      upstream: result.upstream,
      cause: causeOf(exchange, result),
    });
  }

  report(): ErrorReport {
    return { counts: this.kinds.map(({ total }) => total), examples: this.kinds.flatMap(({ examples }) => examples) };
  }
}

export function addCounts(totals: ErrorCount[], more: readonly ErrorCount[]): void {
  for (const counted of more) {
    const total = totals.find((other) => isSameKind(other, counted));
    if (total) total.count += counted.count;
    else if (totals.length < MOST_KINDS) totals.push({ ...counted });
  }
}

/** The examples that are worth keeping, the newest first. */
export function latestOf(examples: readonly ErrorExample[]): ErrorExample[] {
  const kept: ErrorExample[] = [];
  for (const example of examples.toSorted((a, b) => b.at - a.at)) {
    if (kept.length === MOST_LATEST) break;
    const ofKind = kept.filter((other) => isSameKind(other, example));
    if (hasRoom(ofKind, example.selectorId, example.path)) kept.push(example);
  }
  return kept;
}
