import type { Answer } from '../../core/exchange/exchange.js';
import type { RequestState } from '../../core/exchange/request-state.js';
import type { BufferHold } from './buffers/buffer-budget.js';
import type { ClientResponse } from './client-response.js';
import type { IncomingBody } from './incoming-body.js';
import type { ProxySettings } from './proxy-settings.js';
import type { SignIn } from './sign-in.js';

/** A running exchange, as the parts that call the upstream and deliver its response see it. */
export interface OpenExchange extends RequestState {
  readonly body: IncomingBody;
  readonly client: ClientResponse;
  readonly clientKeepsAlive: boolean;
  readonly isUpgrade: boolean;
  /** Set before the upstream is called, if the client's connection has carried NTLM or Negotiate. */
  readonly signIn: SignIn | undefined;
  answer(answer: Answer): void;
  fail(error: unknown): void;
  /** The response's head is on its way, so no other answer is possible. */
  markSent(status: number): void;
  /** Room in the worker's budget for one buffer. It is given back, at the latest, when the exchange ends. */
  newHold(): BufferHold;
}

export interface BodySink {
  /** False asks for a pause. */
  write(chunk: Buffer): boolean;
  end(): void;
}

/** Where a response goes once its hooks have run. */
export interface ResponseOutlet {
  readonly exchange: OpenExchange;
  readonly settings: ProxySettings;
  readonly client: ClientResponse;
  /** Something already resumes the upstream when the client has caught up. */
  hasOwnDrain: boolean;
  sendHead(status: number, statusText: string | undefined, raw: string[], length: number | undefined): void;
  resumeOnDrain(): void;
}
