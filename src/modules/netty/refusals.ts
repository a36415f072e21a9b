import type { Duplex } from 'node:stream';
import { errorReply } from '../../core/errors/error-reply.js';
import { GatewayError } from '../../core/errors/gateway-error.js';
import { grpcReply } from '../../core/errors/grpc-status.js';
import { type Downstream, type DownstreamListener, isGrpcCall } from '../proxy/index.js';
import { responseHead } from './http1/response-head.js';

export interface Refusal {
  readonly status: number;
  /** Names and values in turn. */
  readonly headers: readonly string[];
  readonly body: string;
}

/** Closing a socket with unread input resets it, and the reset can overtake the answer. */
const LINGER_MS = 1000;
const MAX_LINGERING = 1024;

/** Refused sockets that their clients have not closed yet, oldest first. */
const lingering = new Set<Duplex>();

const ignore = (): void => {};
const NOBODY: DownstreamListener = { onBodyData: ignore, onBodyEnd: ignore, onDrain: ignore, onClose: ignore };

export const emptyRefusal = (status: number): Refusal => ({ status, headers: [], body: '' });

function overloaded(what: string): Refusal {
  const error = new GatewayError(503, 503, `Too many ${what}, please try again later!`);
  const body = String(errorReply(error, 'http').body);
  const headers = ['Content-Type', 'application/json', 'Retry-After', '1'];
  return { status: error.status, headers, body };
}

export const TOO_MANY_CONNECTIONS = overloaded('connections');
export const TOO_MANY_REQUESTS = overloaded('running requests');

function toGrpc({ status }: Refusal): Refusal {
  const { headers } = grpcReply(status, `The gateway refused the call with HTTP status ${status}`);
  return { status: 200, headers: Object.entries(headers).flat(2), body: '' };
}

export function refuse(downstream: Downstream, refusal: Refusal): void {
  const { status, headers, body } = isGrpcCall(downstream) ? toGrpc(refusal) : refusal;
  downstream.listen(NOBODY);
  downstream.sendHead(status, undefined, [...headers], body.length);
  downstream.write(Buffer.from(body));
  downstream.end();
}

/** Ends our side, and throws input away for a moment before the close. */
export function closeGently(socket: Duplex): void {
  if (socket.destroyed) return;
  const [oldest] = lingering;
  if (oldest && lingering.size >= MAX_LINGERING) lingering.delete(oldest.destroy());
  lingering.add(socket);
  const timer = setTimeout(() => socket.destroy(), LINGER_MS);
  socket.on('error', ignore);
  socket.on('close', () => {
    clearTimeout(timer);
    lingering.delete(socket);
  });
  socket.end().resume();
}

/** Answers in HTTP/1.1 where there is no request, and closes the connection. */
export function refuseOnSocket(socket: Duplex, { status, headers, body }: Refusal): void {
  const head = responseHead(status, undefined, [
    ...headers,
    'Content-Length',
    String(body.length),
    'Connection',
    'close',
  ]);
  socket.on('error', ignore).write(`${head}\r\n${body}`);
  closeGently(socket);
}

/** Turns a connection away without reading its request. Under TLS an answer would cost a handshake, so there is none. */
export function refuseConnection(socket: Duplex, secure: boolean): void {
  if (secure) socket.destroy();
  else refuseOnSocket(socket, TOO_MANY_CONNECTIONS);
}
