import type { Duplex } from 'node:stream';
import { countBodyBytes } from '../../common/process/tune-engine.js';
import { GatewayError, internalError } from '../../core/errors/gateway-error.js';
import { NO_LIVE_UPSTREAM } from '../../core/errors/standard-errors.js';
import {
  afterFailure,
  type AttemptFailure,
  backoffMs,
  isIdempotent,
  isTimeout,
} from '../../core/upstream/retry-plan.js';
import { type UpstreamCall, UpstreamError } from '../../core/upstream/transport.js';
import type { Upstream, UpstreamPlan } from '../../core/upstream/upstream.js';
import type { HttpRequest, UpgradeListener } from '../http-client/index.js';
import { Delivery } from './delivery.js';
import { GuardedCall } from './guarded-call.js';
import { endToEnd } from './hop-headers.js';
import type { OpenExchange } from './open-exchange.js';
import type { ProxySettings } from './proxy-settings.js';
import { upstreamHeaders } from './upstream-headers.js';

const onTimeout = (caller: UpstreamCaller) => caller.timeOut();

/** `isRepeatable` tells that a second attempt is harmless if the first got no answer. */
function attemptFailureOf(cause: UpstreamError, isRepeatable: boolean): AttemptFailure {
  switch (cause.failure) {
    case 'connect':
      return { kind: 'connection', safeElsewhere: true, cause };
    case 'overloaded':
      return { kind: 'overloaded', safeElsewhere: true, cause };
    case 'connectTimeout':
    case 'timeout':
      return { kind: 'timeout', safeElsewhere: cause.failure === 'connectTimeout', cause };
    default:
      return { kind: 'connection', safeElsewhere: cause.failure !== 'broken' && isRepeatable, cause };
  }
}

/** The attempts of one request, until an upstream's response has been delivered. */
export class UpstreamCaller implements UpgradeListener {
  upstream: Upstream | undefined = undefined;
  status: number | undefined = undefined;
  elapsedMs: number | undefined = undefined;
  attempts = 0;
  private readonly target: string;
  private readonly timeoutMs: number;
  private tried: Upstream[] | undefined = undefined;
  private call: UpstreamCall | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private delivery: Delivery | undefined = undefined;
  private startedAtMs = 0;
  private isCounted = false;
  private isFresh = false;

  constructor(
    private readonly exchange: OpenExchange,
    private readonly plan: UpstreamPlan,
    private readonly settings: ProxySettings,
  ) {
    this.target = exchange.upstreamTarget();
    this.timeoutMs = plan.policy.timeoutMs ?? (settings.clientConfig.responseTimeout || Infinity);
  }

  start(): void {
    if (this.exchange.settled) return;
    const first = this.plan.first ?? this.pick(this.plan.upstreams.live());
    if (first) this.attempt(first);
    else this.exchange.answer(NO_LIVE_UPSTREAM);
  }

  /** Aborts the running attempt, stops its timer and drops any response that has not been delivered. */
  cancel(): void {
    this.endAttempt();
    this.delivery?.discard();
  }

  /** The wait for the response's head starts anew with each piece of an upload. */
  onUploadProgress(): void {
    if (this.call) this.timer?.refresh();
  }

  /** The client has caught up. */
  resume(): void {
    this.delivery?.resume();
  }

  timeOut(): void {
    const { call } = this;
    const setting = this.plan.policy.timeoutMs === undefined ? 'responseTimeout' : "the rule's timeout";
    const limit = `${setting} of ${this.timeoutMs} ms`;
    if (!call || call.mayHaveBeenSent) {
      this.recover({ kind: 'timeout', safeElsewhere: false, cause: new Error(`no response headers within ${limit}`) });
    } else if (call.isQueued) {
      this.recover({ kind: 'timeout', safeElsewhere: true, cause: new Error(`no free connection within ${limit}`) });
    } else this.onError(new UpstreamError('connectTimeout', `no connection within ${limit}`));
  }

  /** The gateway answers `Expect` itself, so a 100 is not the client's to see. */
  onInterim(status: number, headers: string[]): void {
    if (status > 101 && status < 200) this.exchange.client.downstream.sendInterim(status, endToEnd(headers));
  }

  onHead(status: number, headers: string[], statusText: string): void {
    try {
      this.responded(status).begin(status, statusText, headers);
    } catch (error) {
      this.exchange.fail(error);
    }
  }

  onUpgrade(headers: string[], socket: Duplex): void {
    socket.on('error', () => {});
    try {
      this.responded(101).tunnel(headers, socket);
    } catch (error) {
      socket.destroy();
      this.exchange.fail(error);
    }
  }

  onData(chunk: Buffer): boolean {
    countBodyBytes(chunk.length);
    return this.delivery!.write(chunk);
  }

  onEnd(trailers?: string[]): void {
    this.endAttempt();
    try {
      this.delivery!.end(trailers);
    } catch (error) {
      this.exchange.fail(error);
    }
  }

  onError(error: UpstreamError): void {
    const { exchange } = this;
    const { failure } = error;
    if (this.delivery) return exchange.fail(internalError(error, failure === 'timeout' ? 'timeout' : 'connection'));
    const isRepeatable = isIdempotent(exchange.method) || !this.call!.mayHaveBeenSent;
    if (failure === 'stale' && !this.isFresh && isRepeatable && exchange.body.canReplay) {
      this.endAttempt();
      return this.send(true);
    }
    if (failure === 'connect' || failure === 'connectTimeout' || failure === 'reset') {
      const { endpoint } = this.upstream!;
      endpoint.failuresInARow++;
      endpoint.lastFailure = { at: performance.now(), message: error.message };
      this.settings.events.emit('connectionFailed', endpoint);
    }
    this.recover(attemptFailureOf(error, isRepeatable));
  }

  private pick(candidates: readonly Upstream[]): Upstream | undefined {
    const { upstreams, policy } = this.plan;
    const { exchange } = this;
    if (candidates.length === 0) return undefined;
    // Finding the client behind a proxy means parsing a header, which only `hash` has a use for.
    const address = policy.balancer === 'hash' ? exchange.clientAddress : exchange.peerAddress;
    return exchange.signIn?.preferred(candidates) ?? upstreams.pick(policy.balancer, candidates, address);
  }

  private attempt(upstream: Upstream): void {
    this.upstream = upstream;
    this.attempts++;
    if (this.timeoutMs === 0) this.timeOut();
    else this.send(false);
  }

  private send(fresh: boolean): void {
    const { exchange, settings } = this;
    const { endpoint, basePath } = this.upstream!;
    try {
      const request = {
        endpoint,
        method: exchange.method,
        target: basePath + this.target,
        headers: upstreamHeaders(
          exchange,
          endpoint.authority,
          exchange.body.length,
          settings.forwarding.forwardedHeaders,
        ),
        body: exchange.body.open(),
        trailers: exchange.body.trailers,
        acceptsTrailers: exchange.acceptsTrailers,
        clientKeepsAlive: exchange.clientKeepsAlive,
        fresh,
        holder: exchange.signIn?.holderFor(endpoint.origin, exchange.headers),
      };
      if (exchange.settled) return;
      this.isFresh = fresh;
      this.startedAtMs = performance.now();
      this.call = this.dispatch(request);
    } catch (error) {
      return exchange.fail(error);
    }
    endpoint.inFlight++;
    this.isCounted = true;
    if (this.timeoutMs !== Infinity) this.timer = setTimeout(onTimeout, this.timeoutMs, this);
  }

  private dispatch(request: HttpRequest): UpstreamCall {
    const { transport } = this.plan;
    const { client } = this.settings;
    if (transport) return new GuardedCall(transport, request, this);
    return this.exchange.isUpgrade ? client.upgrade(request, this) : client.send(request, this);
  }

  private responded(status: number): Delivery {
    clearTimeout(this.timer);
    this.timer = undefined;
    const now = performance.now();
    this.status = status;
    this.elapsedMs = now - this.startedAtMs;
    this.upstream!.endpoint.recordResponse(this.elapsedMs, now);
    this.exchange.body.stopKeeping();
    return (this.delivery = new Delivery(this.exchange, this.settings, this.upstream!, this.call!));
  }

  private endAttempt(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.call?.abort();
    this.call = undefined;
    if (this.isCounted) this.upstream!.endpoint.inFlight--;
    this.isCounted = false;
  }

  /** An upstream that has not answered in time may still carry the request out. */
  private couldRunTwice(failure: AttemptFailure): boolean {
    if (this.settings.retry.unsafeAfterTimeout || isIdempotent(this.exchange.method)) return false;
    return isTimeout(failure) && this.call?.mayHaveBeenSent === true;
  }

  private recover(failure: AttemptFailure): void {
    const { exchange, timeoutMs } = this;
    const { policy, upstreams } = this.plan;
    const failed = this.upstream!;
    const mayRetry = this.attempts <= policy.retries && exchange.body.canReplay && !this.couldRunTwice(failure);
    this.endAttempt();
    exchange.body.detach();
    const tried = (this.tried = [...(this.tried ?? []), failed]);
    const isUntried = ({ endpoint }: Upstream) => !tried.some((it) => it.endpoint === endpoint);
    // A group that an extension has made by itself may ignore the argument.
    const others = upstreams.live(isUntried).filter(isUntried);
    const next = afterFailure(failure, { policy, timeoutMs, mayRetry, hasOther: others.length > 0 });
    if (next instanceof GatewayError) exchange.fail(next);
    else if (next === 'other') this.attempt(this.pick(others)!);
    else this.timer = setTimeout(() => this.attempt(failed), backoffMs(this.attempts - 1));
  }
}
