import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { sameName } from '../../../core/exchange/header-list.js';
import { byteLengthOf, isWhole } from '../whole-body.js';
import type { Call } from '../pool/call.js';
import type { ConnectionOwner } from '../pool/connection.js';
import { Http1Connection, KEEP_ALIVE_MARGIN_MS } from './http1-connection.js';

const KEEP_ALIVE_SECONDS = /timeout=(\d{1,6})/;
const EXPECTS_BODY = new Set(['POST', 'PUT', 'PATCH']);

/** An agent that gives a request no socket, so that `NodeConnection` can. */
export const NO_AGENT = { addRequest() {}, keepAlive: true, protocol: 'http:', defaultPort: 80 };

function destroy(this: Socket): void {
  this.destroy();
}

/** HTTP/1.1 by Node's own client, for a subclass that makes the `ClientRequest`. */
export abstract class NodeConnection extends Http1Connection {
  private response: IncomingMessage | undefined = undefined;

  constructor(
    socket: Socket,
    owner: ConnectionOwner,
    private readonly maxHeaderSize: number,
  ) {
    super(socket, owner);
  }

  resume(): void {
    this.response?.resume();
  }

  /** Sends the call as `outgoing`, which has `NO_AGENT` and has written nothing yet. */
  drive(call: Call, outgoing: ClientRequest, upgradeTo?: string): void {
    if (call !== this.call) return void outgoing.destroy();
    const { socket } = this;
    const { target, body } = call.request;
    socket.off('data', destroy);
    if (socket.timeout) socket.setTimeout(0, destroy);
    Object.assign(outgoing, { path: checked(target), maxHeaderSize: this.maxHeaderSize, maxHeadersCount: 0 });
    outgoing.shouldKeepAlive = call.reuses;
    setHeaders(outgoing, call, upgradeTo);

    const onLost = (error: Error) => {
      if (call === this.call && !this.response?.complete) this.lose(error);
    };
    outgoing.on('error', onLost);
    outgoing.on('close', () => {
      if (call === this.call && !this.response) onLost(new Error('the upstream sent no response'));
    });
    outgoing.on('response', (response) => this.relay(call, outgoing, response.on('error', onLost)));
    outgoing.onSocket(socket);
    if (body === null) outgoing.end();
    else if (body instanceof Readable) body.pipe(outgoing);
    else {
      // Not `end(body)`, which also makes Node re-encode a Content-Disposition.
      for (const piece of body) outgoing.write(piece);
      outgoing.end();
    }
  }

  private relay(call: Call, outgoing: ClientRequest, response: IncomingMessage): void {
    this.response = response;
    call.head(response.statusCode!, response.rawHeaders.slice(), response.statusMessage ?? '');
    response.on('data', (chunk: Buffer) => call.data(chunk) || response.pause());
    response.on('end', () => {
      if (call !== this.call) return;
      this.response = undefined;
      if (mayReuse(call, outgoing)) this.park(response);
      else this.close();
      this.complete();
    });
  }

  /** Bytes that nobody asked for must never be read as the next reply. */
  private park({ rawHeaders }: IncomingMessage): void {
    this.socket.on('data', destroy);
    for (let i = 0; i < rawHeaders.length; i += 2) {
      const seconds = sameName(rawHeaders[i]!, 'keep-alive') && KEEP_ALIVE_SECONDS.exec(rawHeaders[i + 1]!)?.[1];
      if (!seconds) continue;
      const idleMs = Number(seconds) * 1000 - KEEP_ALIVE_MARGIN_MS;
      return idleMs > 0 ? void this.socket.setTimeout(idleMs, destroy) : this.close();
    }
  }
}

function checked(target: string): string {
  if (/[^\x21-\xff]/.test(target)) throw new Error('invalid request path');
  return target;
}

/**
 * After a HEAD, or a body that the method does not expect, a careless upstream may be out of step. A holder takes
 * that risk, which is its own, because a new connection would not be signed in.
 */
function mayReuse({ request: { method, body, holder } }: Call, outgoing: ClientRequest): boolean {
  const inStep = method !== 'HEAD' && (body === null || EXPECTS_BODY.has(method));
  return (inStep || holder !== undefined) && outgoing.shouldKeepAlive && outgoing.writableFinished;
}

function setHeaders(outgoing: ClientRequest, { request, reuses }: Call, upgradeTo: string | undefined): void {
  const { headers, body, method } = request;
  let length: string | undefined;
  for (const name of outgoing.getHeaderNames()) outgoing.removeHeader(name);
  for (let i = 0; i < headers.length; i += 2) {
    if (sameName(headers[i]!, 'content-length')) length = headers[i + 1];
    else outgoing.appendHeader(headers[i]!, headers[i + 1]!);
  }
  if (upgradeTo) outgoing.setHeader('connection', 'Upgrade').setHeader('upgrade', upgradeTo);
  else outgoing.setHeader('connection', reuses ? 'keep-alive' : 'close');
  // The length goes last: Node re-encodes a Content-Disposition that follows one.
  if (isWhole(body)) outgoing.setHeader('content-length', byteLengthOf(body));
  else if (body !== null) outgoing.setHeader(length ? 'content-length' : 'transfer-encoding', length ?? 'chunked');
  else if (EXPECTS_BODY.has(method)) outgoing.setHeader('content-length', 0);
}
