import { countBodyBytes } from '../../common/process/tune-engine.js';
import { BUFFERS_FULL } from '../../core/errors/buffers-full.js';
import { errorReply } from '../../core/errors/error-reply.js';
import { GatewayError, toGatewayError } from '../../core/errors/gateway-error.js';
import type { Answer, EndHook, ExchangeResult, Outcome } from '../../core/exchange/exchange.js';
import { type RequestFacts, RequestState } from '../../core/exchange/request-state.js';
import { withQuery } from '../../core/exchange/request-target.js';
import type { Lease } from '../../core/routing/generations.js';
import { BufferAccount, BufferHold, type BufferUser } from './buffers/buffer-budget.js';
import { ClientResponse } from './client-response.js';
import type { Downstream, DownstreamListener } from './downstream.js';
import { DEADLINE_EXCEEDED, deadlineMsOf, grpcTrailers, isGrpcCall, toGrpcReply } from './grpc.js';
import { Framing } from './hop-headers.js';
import { type BodyOwner, IncomingBody } from './incoming-body.js';
import type { OpenExchange } from './open-exchange.js';
import { callController, type OwnEndpoints } from './own-endpoints/controller-bridge.js';
import type { ProxySettings } from './proxy-settings.js';
import { carriesSignIn, SignIn } from './sign-in.js';
import { UpstreamCaller } from './upstream-caller.js';

const CLIENT_LEFT = 499;
const startCall = (caller: UpstreamCaller) => caller.start();

export interface ExchangeHost {
  readonly settings: ProxySettings;
  readonly ownEndpoints: OwnEndpoints | undefined;
  /** The last step, which every exchange reaches exactly once. */
  finished(exchange: ProxyExchange, result: ExchangeResult): void;
  hookFailed(error: unknown): void;
}

/** A request with its client, from its head to its end. */
export class ProxyExchange extends RequestState implements OpenExchange, DownstreamListener, BodyOwner, BufferUser {
  readonly body: IncomingBody;
  readonly client: ClientResponse;
  readonly clientKeepsAlive: boolean;
  readonly acceptsTrailers: boolean;
  readonly isUpgrade: boolean;
  readonly isGrpc: boolean;
  readonly receivedPrefix: string | undefined;
  /** Set once the filters have let it through to the plugins. */
  lease: Lease | undefined = undefined;
  signIn: SignIn | undefined = undefined;
  private readonly startedAtMs = performance.now();
  private caller: UpstreamCaller | undefined = undefined;
  private error: GatewayError | undefined = undefined;
  private failed = false;
  private result: ExchangeResult | undefined = undefined;
  private endHooks: EndHook[] | undefined = undefined;
  private buffers: BufferAccount | undefined = undefined;

  constructor(
    facts: RequestFacts,
    private readonly downstream: Downstream,
    private readonly host: ExchangeHost,
  ) {
    super(facts);
    const framing = new Framing(facts.headers);
    this.body = new IncomingBody(downstream, framing.length, host.settings.limits, this);
    this.client = new ClientResponse(downstream, this);
    this.clientKeepsAlive = framing.keepAlive || downstream.isHttp2;
    this.acceptsTrailers = framing.acceptsTrailers;
    this.isUpgrade = facts.isWebsocket;
    this.isGrpc = isGrpcCall(downstream);
    this.receivedPrefix = host.settings.forwarding.forwardedHeaders
      ? facts.headers.get('x-forwarded-prefix')
      : undefined;
    downstream.listen(this);
    if (this.isGrpc) this.keepDeadline();
  }

  get isConnectionSignedIn(): boolean {
    return SignIn.find(this.downstream) !== undefined || carriesSignIn(this.headers);
  }

  get waitsForClient(): boolean {
    return this.body.isArriving || this.downstream.isBackedUp;
  }

  /** Sends the middleware's answer or, if there is none, calls the upstream that a plugin chose. */
  conclude(outcome: Outcome): void {
    if (outcome) return this.answer(outcome);
    if (this.settled || !this.plan) return;
    const { downstream, body } = this;
    this.signIn = SignIn.find(downstream) ?? (carriesSignIn(this.headers) ? SignIn.begin(downstream) : undefined);
    this.caller = new UpstreamCaller(this, this.plan, this.host.settings);
    // A small body has nearly always arrived with its head, and is then spared the streams.
    if (body.present && !this.headers.has('expect') && body.gather()) setImmediate(startCall, this.caller);
    else this.caller.start();
  }

  answer(answer: Answer): void {
    if (this.settled) return answer instanceof GatewayError ? this.breakOff(answer) : undefined;
    this.caller?.cancel();
    try {
      this.send(answer);
    } catch (error) {
      // A hook or an answer that cannot be sent gets one plain error, with no hook run again.
      if (this.settled) return this.breakOff(toGatewayError(error));
      this.headHooks = undefined;
      this.failed = true;
      this.send(toGatewayError(error));
    }
  }

  fail(thrown: unknown): void {
    let error = toGatewayError(thrown);
    if (this.settled) return this.breakOff(error);
    const hooks = this.errorHooks ?? [];
    this.errorHooks = undefined;
    for (const hook of hooks.reverse()) {
      try {
        const answer = hook(error);
        if (answer) return this.answer(answer);
      } catch (next) {
        error = toGatewayError(next);
      }
    }
    this.failed = true;
    this.answer(error);
  }

  abort(error: GatewayError): void {
    this.fail(error);
  }

  onEnd(hook: EndHook): void {
    if (this.result) this.runEndHook(hook, this.result);
    else (this.endHooks ??= []).push(hook);
  }

  newHold(): BufferHold {
    this.buffers ??= new BufferAccount(this.host.settings.buffers, this);
    if (this.result) this.buffers.close();
    return new BufferHold(this.buffers);
  }

  evict(): void {
    if (this.settled) this.cut(BUFFERS_FULL);
    else this.fail(BUFFERS_FULL);
  }

  onBodyData(chunk: Buffer): void {
    this.caller?.onUploadProgress();
    countBodyBytes(chunk.length);
    this.body.onChunk(chunk);
  }

  onBodyEnd(trailers: string[] | undefined): void {
    this.body.onComplete(trailers);
  }

  onDrain(): void {
    this.caller?.resume();
  }

  onClose(isComplete: boolean): void {
    const { caller, client } = this;
    this.settled = true;
    caller?.cancel();
    this.body.drop();
    this.buffers?.close();
    const result = (this.result = {
      status: client.status ?? CLIENT_LEFT,
      grpcStatus: client.grpcStatus,
      error: this.error,
      failed: this.failed,
      complete: isComplete || client.status === 101,
      durationMs: performance.now() - this.startedAtMs,
      route: this.route,
      selectorId: this.selectorId,
      upstream: caller?.upstream?.endpoint.origin,
      upstreamStatus: caller?.status,
      upstreamMs: caller?.elapsedMs,
      attempts: caller?.attempts ?? 0,
      bytesSent: client.bytesSent,
    });
    if (this.endHooks) for (const hook of this.endHooks) this.runEndHook(hook, result);
    this.host.finished(this, result);
  }

  /** A gRPC client cancels its call at the deadline. This ends the call of one that has vanished, or is late to. */
  private keepDeadline(): void {
    const deadlineMs = deadlineMsOf(this.headers);
    if (deadlineMs === undefined) return;
    const timer = setTimeout(() => {
      // A deadline is the client's own choice, so it is no failure and raises no alert.
      if (this.settled) this.breakOff(DEADLINE_EXCEEDED, { isFailure: false });
      else this.answer(DEADLINE_EXCEEDED);
    }, deadlineMs);
    this.onEnd(() => clearTimeout(timer));
  }

  private send(answer: Answer): void {
    if (answer instanceof GatewayError) this.error = answer;
    this.body.drop();
    if (this.isGrpc) this.client.reply(toGrpcReply(answer));
    else if (answer instanceof GatewayError) this.client.reply(errorReply(answer, this.host.settings.errors.status));
    else if ('internalPath' in answer) {
      this.settled = true;
      callController(this.host.ownEndpoints!, this, withQuery(answer.internalPath, this.rawQuery));
    } else this.client.reply(answer);
  }

  private breakOff(error: GatewayError, { isFailure = true } = {}): void {
    if (!this.result && !this.client.hasEnded) this.cut(error, { isFailure });
  }

  private cut(error: GatewayError, { isFailure = true } = {}): void {
    const { client, downstream } = this;
    this.error = error;
    this.failed = isFailure;
    this.caller?.cancel();
    // gRPC has a way to say why a response ends early, if the client is still reading.
    if (this.isGrpc && !client.hasEnded && !downstream.isBackedUp) client.end(grpcTrailers(error));
    else downstream.abort();
  }

  private runEndHook(hook: EndHook, result: ExchangeResult): void {
    try {
      const returned: unknown = hook(result);
      if (returned instanceof Promise) returned.catch((error: unknown) => this.host.hookFailed(error));
    } catch (error) {
      this.host.hookFailed(error);
    }
  }
}
