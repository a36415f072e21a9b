import type { ServerResponse } from 'node:http';
import type { HeadHook, Reply } from '../../core/exchange/exchange.js';
import { HeaderList } from '../../core/exchange/header-list.js';
import { toBuffer } from './decode-body.js';
import { endToEnd } from './hop-headers.js';

const JOINED_BYTES = 4096;

let unflushed: ClientResponse[] = [];

function flushHeads(): void {
  const responses = unflushed;
  unflushed = [];
  for (const response of responses) response.flushHead();
}

export function runHeadHooks(hooks: readonly HeadHook[] | undefined, headers: HeaderList, status: number): void {
  if (hooks) for (let i = hooks.length - 1; i >= 0; i--) hooks[i]!(headers, status);
}

/** The client's side of a response. A head and a body that arrive together leave in one write. */
export class ClientResponse {
  bytesSent = 0;
  private remainingBytes = Infinity;
  private lastChunk: Buffer | undefined = undefined;
  private isHeadWaiting = false;

  constructor(readonly raw: ServerResponse) {}

  /** `headers` must hold no hop-by-hop header. Without `length` the body is chunked. */
  head(status: number, statusText: string | undefined, headers: string[], length: number | undefined): void {
    // Last, because Node garbles the bytes of a Content-Disposition that comes after it.
    if (length !== undefined && status !== 204) headers.push('Content-Length', String(length));
    this.raw.writeHead(status, statusText, headers);
    this.remainingBytes = length ?? Infinity;
    this.isHeadWaiting = true;
    if (unflushed.push(this) === 1) setImmediate(flushHeads);
  }

  /** False asks for a pause until `raw` drains. */
  write(chunk: Buffer): boolean {
    this.bytesSent += chunk.length;
    if ((this.remainingBytes -= chunk.length) === 0) {
      this.lastChunk = chunk;
      return true;
    }
    this.isHeadWaiting = false;
    return this.raw.write(chunk);
  }

  end(): void {
    const { raw, lastChunk } = this;
    if (this.isHeadWaiting && lastChunk && lastChunk.length <= JOINED_BYTES) {
      // As text, Node joins it to the head, and one plain write is cheaper than a gathering one.
      raw.write(lastChunk.toString('latin1'), 'latin1');
      raw.socket?.uncork();
      raw.end();
    } else raw.end(lastChunk);
    this.isHeadWaiting = false;
    this.lastChunk = undefined;
  }

  /** Sends a head whose body has not come yet. Node's `flushHeaders` would re-encode its bytes as UTF-8. */
  flushHead(): void {
    if (this.isHeadWaiting && !this.raw.destroyed) this.raw.write('', 'latin1');
    this.isHeadWaiting = false;
  }

  reply({ status, headers: given = {}, body = '' }: Reply, hooks: readonly HeadHook[] | undefined): void {
    if (!Number.isInteger(status) || status < 200 || status > 999)
      throw new RangeError('an answer needs a status from 200 to 999');
    const headers = new HeaderList();
    for (const [name, values] of Object.entries(given))
      for (const text of [values].flat()) headers.append(name, String(text));
    runHeadHooks(hooks, headers, status);
    const bytes = toBuffer(body);
    this.head(status, undefined, endToEnd(headers.raw), status === 304 ? undefined : bytes.length);
    if (bytes.length > 0 && this.raw.req.method !== 'HEAD') this.write(bytes);
    this.end();
  }

  /** Ends a response that cannot be completed, so that the client does not take it for a whole one. */
  breakOff(): void {
    const { raw } = this;
    this.isHeadWaiting = false;
    // A body with no length ends at the close, so only a TCP reset can show the client that it was cut short.
    if (!raw.chunkedEncoding && this.remainingBytes === Infinity && raw.socket && !('encrypted' in raw.socket)) {
      raw.socket.resetAndDestroy();
    }
    raw.destroy();
  }
}
