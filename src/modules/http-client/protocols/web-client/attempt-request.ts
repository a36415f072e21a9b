import { type ClientRequest, IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { HeaderList } from '../../../../core/exchange/header-list.js';
import type { Call } from '../../pool/call.js';
import { isWhole } from '../../whole-body.js';

/**
 * The request that the middleware proxies, one for each attempt, since the client's own can be read only once and
 * plugins may have replaced its body. It carries the method and the body. The path and headers are set in `proxyReq`,
 * because http-proxy would merge slashes, reorder headers and give a chunked DELETE a length of 0.
 */
export class AttemptRequest extends IncomingMessage {
  private source: Readable | undefined = undefined;

  constructor(
    socket: Socket,
    readonly call: Call,
  ) {
    super(socket);
    this.method = call.request.method;
    this.url = '/';
  }

  /** http-proxy pipes this stream at once. It stays empty until now, as its first byte would send the head. */
  startBody(outgoing: ClientRequest): void {
    const { body } = this.call.request;
    if (body === null) return this.endBody(outgoing);
    if (isWhole(body)) {
      for (const piece of body) this.push(piece);
      return this.endBody(outgoing);
    }
    this.source = body;
    body.on('data', (chunk: Buffer) => this.push(chunk) || body.pause());
    body.on('end', () => this.endBody(outgoing)).resume();
  }

  override _read(): void {
    this.source?.resume();
  }

  private endBody(outgoing: ClientRequest): void {
    const { trailers } = this.call.request;
    try {
      if (trailers?.length) outgoing.addTrailers([...new HeaderList([...trailers])]);
    } catch (error) {
      return this.call.break(error as Error);
    }
    this.complete = true;
    this.push(null);
  }
}
