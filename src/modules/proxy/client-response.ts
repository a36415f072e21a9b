import type { Duplex } from 'node:stream';
import type { HeadHook, Reply } from '../../core/exchange/exchange.js';
import { HeaderList } from '../../core/exchange/header-list.js';
import { toBuffer } from './decode-body.js';
import type { Downstream } from './downstream.js';
import { grpcStatusIn } from './grpc.js';
import { endToEnd } from './hop-headers.js';

/** The exchange, as its response sees it. */
export interface ResponseOwner {
  readonly headHooks: readonly HeadHook[] | undefined;
  readonly isGrpc: boolean;
  settled: boolean;
}

/** The response to the client, whoever makes it. It runs the head hooks, and keeps what the log tells of it. */
export class ClientResponse {
  /** Undefined until the head is on its way. */
  status: number | undefined = undefined;
  grpcStatus: number | undefined = undefined;
  bytesSent = 0;
  hasEnded = false;

  constructor(
    readonly downstream: Downstream,
    private readonly owner: ResponseOwner,
  ) {}

  /** Without `length`, the body's end is marked in the protocol's own way. After this, no other answer is possible. */
  head(status: number, statusText: string | undefined, raw: string[], length: number | undefined): void {
    if (!Number.isInteger(status) || status < 200 || status > 999) {
      throw new RangeError('a response needs a status from 200 to 999');
    }
    const headers = this.finalHeaders(status, raw);
    // It announces trailers, which a body with a length has no place for.
    const trailer = length === undefined ? new HeaderList(raw).getAll('trailer').join(', ') : '';
    if (trailer !== '') headers.push('Trailer', trailer);
    this.downstream.sendHead(status, statusText, headers, length);
    if (this.owner.isGrpc) this.grpcStatus = grpcStatusIn(headers);
    this.markSent(status);
  }

  /** False asks for a pause until the client has caught up. */
  write(chunk: Buffer): boolean {
    this.bytesSent += chunk.length;
    return this.downstream.write(chunk);
  }

  end(trailers?: string[]): void {
    this.downstream.end(trailers && endToEnd(trailers));
    if (trailers && this.owner.isGrpc) this.grpcStatus = grpcStatusIn(trailers);
    this.hasEnded = true;
  }

  reply({ status, headers: given = {}, body = '' }: Reply): void {
    const headers = new HeaderList();
    for (const [name, values] of Object.entries(given))
      for (const text of [values].flat()) headers.append(name, String(text));
    const bytes = toBuffer(body);
    this.head(status, undefined, headers.raw, status === 304 ? undefined : bytes.length);
    if (bytes.length > 0 && this.downstream.method !== 'HEAD') this.write(bytes);
    this.end();
  }

  /** Accepts a websocket handshake, and gives the client's socket. */
  upgrade(raw: string[]): Duplex {
    const socket = this.downstream.takeSocket(this.finalHeaders(101, raw));
    this.markSent(101);
    return socket;
  }

  private finalHeaders(status: number, raw: string[]): string[] {
    const hooks = this.owner.headHooks;
    if (hooks) {
      const headers = new HeaderList(raw);
      for (let i = hooks.length - 1; i >= 0; i--) hooks[i]!(headers, status);
    }
    return endToEnd(raw);
  }

  private markSent(status: number): void {
    this.status = status;
    this.owner.settled = true;
  }
}
