import { type IncomingMessage, ServerResponse, validateHeaderName, validateHeaderValue } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { ClientResponse } from './client-response.js';

/** Once one side has ended, the time that the other has to take what is left and end too. */
const LINGER_MS = 10_000;

/** A response on a socket that Node's server has let go of. Undefined if an earlier response is still using it. */
export function handshakeResponse(request: IncomingMessage, socket: Socket, head: Buffer): ServerResponse | undefined {
  const response = new ServerResponse(request);
  try {
    response.assignSocket(socket);
  } catch {
    return void socket.destroy();
  }
  response.shouldKeepAlive = false;
  if (head.length > 0) socket.unshift(head);
  socket.on('drain', () => response.emit('drain')).on('end', leaveDuringHandshake);
  return response.on('finish', () => socket.destroySoon());
}

function leaveDuringHandshake(this: Socket): void {
  this.destroy();
}

function relay(from: Duplex, to: Duplex): void {
  let linger: NodeJS.Timeout | undefined;
  const closeOther = () => {
    if (!from.readableEnded) to.destroy();
    else if (!to.destroyed) linger ??= setTimeout(() => to.destroy(), LINGER_MS);
  };
  to.on('close', () => clearTimeout(linger));
  from.on('end', closeOther).on('close', closeOther).pipe(to);
}

/** Relays bytes, so frames, extensions, pings and close codes pass as they are. */
export function openTunnel(client: ClientResponse, headers: readonly string[], upstream: Duplex): void {
  const socket = client.raw.socket!;
  let head = 'HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n';
  for (let i = 0; i < headers.length; i += 2) {
    validateHeaderName(headers[i]!);
    validateHeaderValue(headers[i]!, headers[i + 1]!);
    head += `${headers[i]}: ${headers[i + 1]}\r\n`;
  }
  socket.off('end', leaveDuringHandshake).write(`${head}\r\n`, 'latin1');
  relay(socket, upstream);
  relay(upstream, socket);
  upstream.on('data', (chunk: Buffer) => (client.bytesSent += chunk.length));
}
