import type { Duplex } from 'node:stream';
import { HeaderList } from '../../core/exchange/header-list.js';
import { trimRepeats } from '../../core/exchange/repeated-headers.js';
import type { UpstreamCall } from '../../core/upstream/transport.js';
import type { Upstream } from '../../core/upstream/upstream.js';
import { HookedResponse } from './hooked-response.js';
import { endToEnd, Framing } from './hop-headers.js';
import type { BodySink, OpenExchange } from './open-exchange.js';
import type { ProxySettings } from './proxy-settings.js';
import { openTunnel } from './tunnel.js';

/** Takes one upstream response to the client. */
export class Delivery implements BodySink {
  private hooked: HookedResponse | undefined = undefined;

  constructor(
    private readonly exchange: OpenExchange,
    private readonly settings: ProxySettings,
    private readonly upstream: Upstream,
    private readonly call: UpstreamCall,
  ) {}

  begin(status: number, statusText: string, raw: string[]): void {
    const headers = new HeaderList(raw);
    const { length } = new Framing(headers);
    const { duplicates } = this.settings;
    for (const name of duplicates.headers) trimRepeats(headers, name, duplicates.strategy);
    const hooks = this.exchange.responseHooks;
    if (!hooks) return this.exchange.client.head(status, statusText, raw, length);
    const visible = new HeaderList(endToEnd(raw));
    if (length !== undefined) visible.append('Content-Length', String(length));
    for (const names of headers.getAll('trailer')) visible.appendBytes('Trailer', names);
    const { exchange, upstream, call } = this;
    const maxBytes = this.settings.limits.bodyBytes;
    this.hooked = new HookedResponse(status, statusText, visible, length, upstream, call, exchange, maxBytes);
    this.hooked.run(hooks);
  }

  /** The upstream has accepted a websocket. */
  tunnel(raw: string[], socket: Duplex): void {
    openTunnel(this.exchange.client, raw, socket);
  }

  write(chunk: Buffer): boolean {
    return (this.hooked ?? this.exchange.client).write(chunk);
  }

  end(trailers?: string[]): void {
    (this.hooked ?? this.exchange.client).end(trailers);
  }

  /** The client has caught up. */
  resume(): void {
    if (this.hooked) this.hooked.resume();
    else this.call.resume();
  }

  discard(): void {
    this.hooked?.discard();
  }
}
