import { STATUS_CODES } from 'node:http';
import type { Request, Response } from 'express';
import { GatewayError, messageOf, toGatewayError } from '../../core/errors/gateway-error.js';
import type { Exchange, ExchangeResult, Outcome, Reply } from '../../core/exchange/exchange.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import { createExpressPair } from './express-pair.js';
import type { ConnectMiddleware } from './middleware-plugin.js';
import { lendRequest } from './request-edits.js';
import { ResponseHeaders } from './response-headers.js';

const REQUEST_ENDED = new GatewayError(499, 499, 'The request ended while its middleware ran');

/** By Express's convention an error may carry its `status`, and only one marked `expose` may show its message. */
function errorOf(thrown: unknown): GatewayError {
  if (thrown instanceof GatewayError) return thrown;
  const { statusCode, status = statusCode, expose } = Object(thrown) as Record<string, unknown>;
  if (typeof status !== 'number' || status < 400 || !STATUS_CODES[status]) return toGatewayError(thrown);
  return new GatewayError(status, status, expose === true ? messageOf(thrown) : STATUS_CODES[status], {
    cause: thrown,
  });
}

/**
 * Lets Connect middleware work on one exchange. All the middleware of a request shares one `req` and `res`, so what one
 * leaves there, such as `req.user`, reaches the next.
 */
export class ConnectBridge {
  private static readonly bridges = new WeakMap<Exchange, ConnectBridge>();

  private readonly request: Request;
  private readonly response: Response;
  private readonly headers: ResponseHeaders;
  private readonly answerChunks: Buffer[] = [];
  private answerBytes = 0;
  /** What ends the request: the middleware's own answer, or its failure. The first one holds. */
  private outcome: Reply | GatewayError | undefined;
  /** Set while a middleware runs. It ends the wait for its `next`. */
  private interrupt: (() => void) | undefined;

  static of(exchange: Exchange, maxAnswerBytes: number): ConnectBridge {
    if (!this.bridges.has(exchange)) this.bridges.set(exchange, new ConnectBridge(exchange, maxAnswerBytes));
    return this.bridges.get(exchange)!;
  }

  private constructor(
    private readonly exchange: Exchange,
    private readonly maxAnswerBytes: number,
  ) {
    ({ request: this.request, response: this.response } = createExpressPair(exchange));
    this.headers = new ResponseHeaders(this.response);
    this.withholdBody();
    this.captureAnswer();
    this.request.socket.on('close', () => this.fail(new Error('middleware destroyed the request or its response')));
    exchange.onHead((headers, status) => this.onHead(headers, status));
    exchange.onEnd((result) => this.onEnd(result));
  }

  /** Resolves with nothing once the middleware has called `next()`, or else with what ends the request. */
  async run(middleware: ConnectMiddleware): Promise<Outcome> {
    if (this.outcome) return this.outcome;
    const applyEdits = lendRequest(this.exchange, this.request);
    await new Promise<void>((resolve) => {
      this.interrupt = resolve;
      const next = (error?: unknown) => (error ? this.fail(error) : resolve());
      const call = async () => await middleware(this.request, this.response, next);
      call().catch((error: unknown) => this.fail(error));
    });
    this.interrupt = undefined;

    const outcome = this.outcome as Outcome;
    // A 4xx error is a refusal, like a guard's. A throw is also logged and raises an alert.
    if (outcome instanceof GatewayError && outcome.status >= 500) throw outcome;
    if (outcome) return outcome;
    if (this.response.headersSent) throw new Error('middleware began a response and then called next()');
    applyEdits();
  }

  private finishWith(outcome: Reply | GatewayError): void {
    if (this.outcome) return;
    if (this.interrupt) {
      this.outcome = outcome;
      return this.interrupt();
    }
    // The request has moved on since `next()`, so all that is left is to stop it.
    const error = outcome instanceof GatewayError ? outcome : errorOf(new Error('middleware answered after next()'));
    this.outcome = error;
    this.exchange.abort(error);
  }

  private fail(thrown: unknown): void {
    if (!this.outcome) this.finishWith(errorOf(thrown));
  }

  /** The body streams to the upstream. Middleware that tries to read it fails the request, and does not wait for ever. */
  private withholdBody(): void {
    const { request } = this;
    if (this.exchange.body.present) {
      request._read = () =>
        this.fail(new Error('middleware cannot read the request body; a plugin can, with body.read()'));
    } else {
      request.complete = true;
      request.push(null);
    }
  }

  /** Collects what the middleware writes. It is sent as one reply when the middleware calls `end`. */
  private captureAnswer(): void {
    const { response } = this;
    const write = response.write.bind(response) as (...args: unknown[]) => boolean;
    const end = response.end.bind(response) as (...args: unknown[]) => Response;
    response.write = (...args: unknown[]) => {
      this.collect(args);
      return write(...args);
    };
    response.end = (...args: unknown[]) => {
      this.collect(args);
      end(...args);
      this.finishWith({ status: response.statusCode, body: Buffer.concat(this.answerChunks) });
      return response;
    };
  }

  private collect([chunk, encoding]: unknown[]): void {
    if (this.outcome || (typeof chunk !== 'string' && !(chunk instanceof Uint8Array))) return;
    const textEncoding = typeof encoding === 'string' ? (encoding as BufferEncoding) : undefined;
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, textEncoding) : Buffer.from(chunk);
    this.answerBytes += bytes.length;
    if (this.answerBytes <= this.maxAnswerBytes) this.answerChunks.push(bytes);
    else this.fail(new Error("middleware's answer is larger than yugate.limits.bodyBytes"));
  }

  private onHead(headers: HeaderList, status: number): void {
    if (this.outcome && !(this.outcome instanceof GatewayError)) this.headers.copyTo(headers);
    else if (!this.response.headersSent) this.headers.mergeInto(headers, status);
  }

  /** Gives the middleware the `finish` and `close` events of the real response. */
  private onEnd({ complete }: ExchangeResult): void {
    const { response } = this;
    const close = () => this.request.socket.destroy();
    this.outcome ??= REQUEST_ENDED;
    this.interrupt?.();
    if (!complete || response.writableFinished) return void close();
    response.once('finish', close);
    if (!response.writableEnded) response.end();
  }
}
