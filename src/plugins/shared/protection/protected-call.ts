import { BUFFERS_FULL } from '../../../core/errors/buffers-full.js';
import type { GatewayError } from '../../../core/errors/gateway-error.js';
import type { Answer, Exchange, ExchangeResult, Outcome } from '../../../core/exchange/exchange.js';
import type { Decision, Slot } from '../../../core/limits/limits.js';
import type { PluginContext } from '../../../core/plugin/plugin-context.js';
import { LONGEST_TIMER_MS } from '../../../core/timers.js';
import { tooManyRequests } from '../too-many-requests.js';
import { whenReady } from '../when-ready.js';
import type { Verdict } from './circuit-breaker.js';
import { CALL_FAILED, CallTimeout, type Protection, type StatusCounters } from './protection.js';

/** Such an error must not let one client open the circuit for all. 408 is the upstream's timeout. */
function isClientsFault(error: GatewayError): boolean {
  const { status, code, kind } = error;
  return error === BUFFERS_FULL || (kind === 'other' && status !== 408 && code >= 400 && code < 500);
}

/** One request on its way through a limit, a breaker and a deadline. */
export class ProtectedCall {
  private slot: Slot | undefined;
  private pass: number | undefined;
  private deadline: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;
  private timeout: CallTimeout | undefined;
  private admittedAt: number | undefined;
  private threw = false;
  private ended = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly protection: Protection,
    private readonly context: PluginContext,
    private readonly counters: StatusCounters,
  ) {}

  begin(): Outcome | Promise<Outcome> {
    const { exchange } = this;
    const { key, budget, slots, timeoutMs, overloadIsFailure } = this.protection;
    exchange.onEnd((result) => this.end(result));
    if (this.ended) return undefined;
    if (overloadIsFailure && !this.enterCircuit()) return this.answer(CALL_FAILED);
    exchange.onError((error) => this.failed(error));
    // A tunnel has no end to wait for: its handshake is the call.
    if (exchange.rpcType === 'websocket') exchange.onHead((_, status) => status === 101 && this.settle(status));
    if (timeoutMs !== undefined) {
      const expire = () => exchange.abort((this.timeout = new CallTimeout()));
      this.deadline = setTimeout(expire, Math.min(timeoutMs, LONGEST_TIMER_MS));
    }
    if (budget) return whenReady(this.context.limits.take(key, budget), (decision) => this.decided(decision));
    if (!slots) return this.admit();
    this.slot = this.context.limits.hold(key, slots);
    return whenReady(this.slot.granted, (allowed) => this.decided({ allowed, waitMs: 0 }));
  }

  private decided({ allowed, waitMs }: Decision): Outcome | Promise<Outcome> {
    if (this.ended || this.timeout) return undefined;
    if (!allowed) return this.overloaded(waitMs);
    if (waitMs === 0) return this.admit();
    return new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, Math.min(Math.ceil(waitMs), LONGEST_TIMER_MS));
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    }).then(() => this.decided({ allowed, waitMs: 0 }));
  }

  private overloaded(waitMs: number): Answer {
    this.record('failure');
    return this.refuse(this.protection.overloadIsFailure ? CALL_FAILED : tooManyRequests(waitMs));
  }

  private admit(): Outcome {
    if (this.pass === undefined && !this.enterCircuit()) return this.refuse(CALL_FAILED);
    this.admittedAt = performance.now();
    return undefined;
  }

  private enterCircuit(): boolean {
    const { circuit } = this.protection;
    this.pass = circuit?.breaker.admit(performance.now());
    return !circuit || this.pass !== undefined;
  }

  private failed(error: GatewayError): Outcome {
    if (isClientsFault(error)) return undefined;
    this.threw = true;
    this.settle(undefined);
    // Another plugin's deadline is that plugin's to answer.
    if (error instanceof CallTimeout) return error === this.timeout ? this.answer(error) : undefined;
    if (this.protection.masksErrors) return this.answer(CALL_FAILED);
    const answer = this.answer(error);
    return answer === error ? undefined : answer;
  }

  private refuse(direct: GatewayError): Answer {
    clearTimeout(this.deadline);
    return this.answer(direct);
  }

  private answer(direct: GatewayError): Answer {
    return this.protection.fallback?.(this.exchange, direct) ?? direct;
  }

  private end({ status, error, complete, upstreamStatus }: ExchangeResult): void {
    this.ended = true;
    this.wake?.();
    const clientsDoing = error ? isClientsFault(error) : !complete;
    if (clientsDoing) this.record('none');
    this.threw ||= error !== undefined && !complete;
    this.settle(upstreamStatus);
    const counter = this.counters[error && complete ? error.status : status];
    if (counter) this.context.count(counter);
  }

  private settle(upstreamStatus: number | undefined): void {
    clearTimeout(this.deadline);
    if (this.ended || this.threw) this.slot?.release();
    if (this.pass === undefined) return;
    const durationMs = this.admittedAt === undefined ? 0 : performance.now() - this.admittedAt;
    this.record(this.protection.circuit!.judge({ threw: this.threw, upstreamStatus, durationMs }));
  }

  /** Only the first verdict of a call that the breaker admitted counts. */
  private record(verdict: Verdict): void {
    if (this.pass !== undefined) this.protection.circuit!.breaker.record(this.pass, verdict, performance.now());
    this.pass = undefined;
  }
}
