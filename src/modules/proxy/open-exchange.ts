import type { Answer } from '../../core/exchange/exchange.js';
import type { RequestState } from '../../core/exchange/request-state.js';
import type { BufferHold } from './buffers/buffer-budget.js';
import type { ClientResponse } from './client-response.js';
import type { IncomingBody } from './incoming-body.js';
import type { SignIn } from './sign-in.js';

/** A running exchange, as the parts that call the upstream and deliver its response see it. */
export interface OpenExchange extends RequestState {
  readonly body: IncomingBody;
  readonly client: ClientResponse;
  readonly clientKeepsAlive: boolean;
  readonly acceptsTrailers: boolean;
  readonly isUpgrade: boolean;
  /** The `X-Forwarded-Prefix` that a trusted proxy sent, before any plugin ran. Read only with `forwardedHeaders`. */
  readonly receivedPrefix: string | undefined;
  /** Set before the upstream is called, if the client's connection has carried NTLM or Negotiate. */
  readonly signIn: SignIn | undefined;
  answer(answer: Answer): void;
  fail(error: unknown): void;
  /** Room in the worker's budget for one buffer. It is given back, at the latest, when the exchange ends. */
  newHold(): BufferHold;
}

export interface BodySink {
  /** False asks for a pause. */
  write(chunk: Buffer): boolean;
  end(trailers?: string[]): void;
}
