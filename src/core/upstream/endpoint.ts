const LATENCY_DECAY_MS = 600;

/** Not `url.origin`, which is "null" for a scheme that browsers do not know. */
export const originOf = (url: URL): string => `${url.protocol}//${url.host}`;

/** One upstream address and what is known of it. Routes share it, and it outlives their edits. */
export class Endpoint {
  /** `http://host:port` (for `ws` too), `https://…` (for `wss` too) or `h2c://…`. A default port is left out. */
  readonly origin: string;
  /** The value of a `Host` header. */
  readonly authority: string;
  /** Without the brackets of an IPv6 address. */
  readonly hostname: string;
  readonly port: number;
  readonly secure: boolean;
  /** It speaks HTTP/2 without TLS, by prior knowledge. */
  readonly isH2c: boolean;

  /** The verdict of the probes. */
  healthy = true;
  /** Passive ejection lasts until this time, in epoch ms; 0 when there is none. */
  ejectedUntil = 0;
  /** Connection failures since the last response. */
  failuresInARow = 0;
  /** The latest connection failure. `at` is on the clock of `performance.now()`. */
  lastFailure: { readonly at: number; readonly message: string } | undefined = undefined;
  inFlight = 0;
  lastPickedAt = 0;
  /** A decaying average of the time to response headers. */
  latencyMs = 0;
  /** On the clock of `performance.now()`; 0 before the first response. */
  lastResponseAt = 0;
  private responses = 0;
  private totalMs = 0;

  constructor(url: URL) {
    this.origin = originOf(url);
    this.authority = url.host;
    this.hostname = url.hostname.replace(/^\[|\]$/g, '');
    this.secure = url.protocol === 'https:';
    this.isH2c = url.protocol === 'h2c:';
    this.port = Number(url.port) || (this.secure ? 443 : 80);
  }

  get meanMs(): number {
    return this.responses === 0 ? 0 : this.totalMs / this.responses;
  }

  /** `now` is on the clock of `performance.now()`. */
  recordResponse(elapsedMs: number, now: number): void {
    const kept = this.responses === 0 ? 0 : Math.exp((this.lastResponseAt - now) / LATENCY_DECAY_MS);
    this.latencyMs = this.latencyMs * kept + elapsedMs * (1 - kept);
    this.lastResponseAt = now;
    this.responses++;
    this.totalMs += elapsedMs;
    this.failuresInARow = 0;
  }
}
