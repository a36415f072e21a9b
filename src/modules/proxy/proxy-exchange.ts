import type { IncomingMessage, ServerResponse } from 'node:http';
import { BUFFERS_FULL } from '../../core/errors/buffers-full.js';
import { errorReply } from '../../core/errors/error-reply.js';
import { GatewayError, toGatewayError } from '../../core/errors/gateway-error.js';
import type { Answer, EndHook, ExchangeResult, Outcome } from '../../core/exchange/exchange.js';
import { type RequestFacts, RequestState } from '../../core/exchange/request-state.js';
import { withQuery } from '../../core/exchange/request-target.js';
import type { Lease } from '../../core/routing/generations.js';
import { BufferAccount, BufferHold, type BufferUser } from './buffers/buffer-budget.js';
import { ClientResponse } from './client-response.js';
import type { Framing } from './hop-headers.js';
import { type BodyOwner, IncomingBody } from './incoming-body.js';
import type { OpenExchange } from './open-exchange.js';
import { applyHeadHooks, type OwnEndpoints } from './own-endpoints/head-hooks.js';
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

/** A request with its sockets, from its head to its end. */
export class ProxyExchange extends RequestState implements OpenExchange, BodyOwner, BufferUser {
  readonly body: IncomingBody;
  readonly client: ClientResponse;
  readonly clientKeepsAlive: boolean;
  readonly isUpgrade: boolean;
  /** Set once the filters have let it through to the plugins. */
  lease: Lease | undefined = undefined;
  expectsContinue = false;
  signIn: SignIn | undefined = undefined;
  private readonly startedAtMs = performance.now();
  private caller: UpstreamCaller | undefined = undefined;
  private status: number | undefined = undefined;
  private error: GatewayError | undefined = undefined;
  private failed = false;
  private result: ExchangeResult | undefined = undefined;
  private endHooks: EndHook[] | undefined = undefined;
  private buffers: BufferAccount | undefined = undefined;

  constructor(
    facts: RequestFacts,
    framing: Framing,
    private readonly request: IncomingMessage,
    response: ServerResponse,
    private readonly host: ExchangeHost,
  ) {
    super(facts);
    this.body = new IncomingBody(request, framing, host.settings.limits, this);
    this.client = new ClientResponse(response);
    this.clientKeepsAlive = framing.keepAlive;
    this.isUpgrade = facts.isWebsocket;
    const finish = () => this.finish();
    response.on('close', finish);
    if (response.socket) return;
    // A pipelined response that never gets the socket has no 'close' of its own.
    const socket = request.socket.setMaxListeners(0).on('close', finish);
    this.onEnd(() => socket.off('close', finish));
  }

  get isConnectionSignedIn(): boolean {
    return SignIn.find(this.request.socket) !== undefined || carriesSignIn(this.headers);
  }

  get waitsForClient(): boolean {
    return this.body.isArriving || this.client.raw.writableLength > 0;
  }

  /** Sends the middleware's answer or, if there is none, calls the upstream that a plugin chose. */
  conclude(outcome: Outcome): void {
    if (outcome) return this.answer(outcome);
    if (this.settled || !this.plan) return;
    const { socket } = this.request;
    this.signIn = SignIn.find(socket) ?? (carriesSignIn(this.headers) ? SignIn.begin(socket) : undefined);
    if (this.signIn && !this.client.raw.socket) return this.awaitTurn();
    this.caller = new UpstreamCaller(this, this.plan, this.host.settings);
    // A small body has nearly always arrived with its head, and is then spared the streams.
    if (!this.expectsContinue && this.body.gather()) setImmediate(startCall, this.caller);
    else this.caller.start();
  }

  answer(answer: Answer): void {
    if (this.settled) return answer instanceof GatewayError ? this.breakOff(answer) : undefined;
    this.caller?.cancel();
    try {
      this.send(answer);
    } catch (error) {
      // A hook or an answer that cannot be sent gets one plain error, with no hook run again.
      if (this.client.raw.headersSent) return this.breakOff(toGatewayError(error));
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

  markSent(status: number): void {
    this.settled = true;
    this.status = status;
  }

  sendContinue(): void {
    if (this.expectsContinue && !this.client.raw.headersSent) this.client.raw.writeContinue();
    this.expectsContinue = false;
  }

  newHold(): BufferHold {
    this.buffers ??= new BufferAccount(this.host.settings.buffers, this);
    if (this.result) this.buffers.close();
    return new BufferHold(this.buffers);
  }

  evict(): void {
    if (!this.settled) return this.fail(BUFFERS_FULL);
    this.cut(BUFFERS_FULL);
    // A pipelined response stays in memory until its connection closes.
    this.request.socket.destroy();
  }

  /** Pipelined requests take turns on their one signed-in connection. */
  private awaitTurn(): void {
    this.client.raw.once('socket', () => {
      try {
        this.conclude(undefined);
      } catch (error) {
        this.fail(error);
      }
    });
  }

  private send(answer: Answer): void {
    if (answer instanceof GatewayError) this.error = answer;
    if ('internalPath' in answer) return this.sendInternally(answer.internalPath);
    const reply = answer instanceof GatewayError ? errorReply(answer, this.host.settings.errors.status) : answer;
    this.client.reply(reply, this.headHooks);
    this.markSent(reply.status);
    this.body.drop();
  }

  private sendInternally(path: string): void {
    const { request, client } = this;
    if (this.headHooks) applyHeadHooks(client.raw, this.headHooks);
    request.url = withQuery(path, this.rawQuery);
    this.body.drop();
    if (!this.lease) this.sendContinue();
    this.settled = true;
    this.host.ownEndpoints!(request, client.raw);
  }

  private breakOff(error: GatewayError): void {
    if (!this.result && !this.client.raw.writableEnded) this.cut(error);
  }

  private cut(error: GatewayError): void {
    this.error = error;
    this.failed = true;
    this.caller?.cancel();
    this.client.breakOff();
  }

  private finish(): void {
    if (this.result) return;
    const { caller, client } = this;
    const { raw } = client;
    this.settled = true;
    caller?.cancel();
    this.body.drop();
    this.buffers?.close();
    const result = (this.result = {
      status: this.status ?? (raw.headersSent ? raw.statusCode : CLIENT_LEFT),
      error: this.error,
      failed: this.failed,
      complete: this.status === 101 || (raw.writableEnded && raw.writableFinished),
      durationMs: performance.now() - this.startedAtMs,
      route: this.route,
      upstream: caller?.upstream?.endpoint.origin,
      upstreamStatus: caller?.status,
      upstreamMs: caller?.elapsedMs,
      attempts: caller?.attempts ?? 0,
      bytesSent: client.bytesSent,
    });
    if (this.endHooks) for (const hook of this.endHooks) this.runEndHook(hook, result);
    this.host.finished(this, result);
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
