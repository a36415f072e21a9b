import { type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { errorReply } from '../../core/errors/error-reply.js';
import { GatewayError } from '../../core/errors/gateway-error.js';

export interface Refusal {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | number>>;
  readonly body: string;
}

/** Closing a socket with unread input resets it, and the reset can overtake the answer. */
const LINGER_MS = 1000;
const MAX_LINGERING = 1024;

/** Refused sockets that their clients have not closed yet, oldest first. */
const lingering = new Set<Duplex>();

export const emptyRefusal = (status: number): Refusal => ({
  status,
  headers: { 'Content-Length': 0, Connection: 'close' },
  body: '',
});

function overloaded(what: string): Refusal {
  const error = new GatewayError(503, 503, `Too many ${what}, please try again later!`);
  const body = String(errorReply(error, 'http').body);
  const headers = { 'Content-Type': 'application/json', 'Content-Length': body.length, 'Retry-After': 1 };
  return { status: error.status, headers, body };
}

export const TOO_MANY_CONNECTIONS = overloaded('connections');
export const TOO_MANY_REQUESTS = overloaded('running requests');

export function refuse(response: ServerResponse, { status, headers, body }: Refusal): void {
  response.writeHead(status, headers).end(body);
}

function linger(socket: Duplex): void {
  const [oldest] = lingering;
  if (oldest && lingering.size >= MAX_LINGERING) lingering.delete(oldest.destroy());
  lingering.add(socket);
  const timer = setTimeout(() => socket.destroy(), LINGER_MS);
  socket.on('error', () => {});
  socket.on('close', () => {
    clearTimeout(timer);
    lingering.delete(socket);
  });
}

/** Answers where there is no response object, and closes the connection. */
export function refuseOnSocket(socket: Duplex, { status, headers, body }: Refusal): void {
  const fields = Object.entries({ ...headers, Connection: 'close' }).map(([name, value]) => `${name}: ${value}\r\n`);
  linger(socket);
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${fields.join('')}\r\n${body}`).resume();
}

/** Turns a connection away without reading its request. Under TLS an answer would cost a handshake, so there is none. */
export function refuseConnection(socket: Duplex, secure: boolean): void {
  if (secure) socket.destroy();
  else refuseOnSocket(socket, TOO_MANY_CONNECTIONS);
}
