import type { Duplex } from 'node:stream';
import { HeaderList } from '../../core/exchange/header-list.js';
import { trimRepeats } from '../../core/exchange/repeated-headers.js';
import type { UpstreamCall } from '../../core/upstream/transport.js';
import { type ClientResponse, runHeadHooks } from './client-response.js';
import { HookedResponse } from './hooked-response.js';
import { endToEnd, Framing } from './hop-headers.js';
import type { BodySink, OpenExchange, ResponseOutlet } from './open-exchange.js';
import type { ProxySettings } from './proxy-settings.js';
import { openTunnel } from './tunnel.js';

/** Takes one upstream response to the client. */
export class Delivery implements BodySink, ResponseOutlet {
  hasOwnDrain = false;
  readonly client: ClientResponse;
  private hooked: HookedResponse | undefined = undefined;

  constructor(
    readonly exchange: OpenExchange,
    readonly settings: ProxySettings,
    private readonly call: UpstreamCall,
  ) {
    this.client = exchange.client;
  }

  begin(status: number, statusText: string, raw: string[]): void {
    const headers = new HeaderList(raw);
    const { length } = new Framing(headers);
    const { duplicates } = this.settings;
    for (const name of duplicates.headers) trimRepeats(headers, name, duplicates.strategy);
    const hooks = this.exchange.responseHooks;
    if (!hooks) return this.sendHead(status, statusText, raw, length);
    const visible = new HeaderList(endToEnd(raw));
    if (length !== undefined) visible.append('Content-Length', String(length));
    this.hooked = new HookedResponse(status, statusText, visible, length, this.call, this);
    this.hooked.run(hooks);
  }

  /** The upstream has accepted a websocket. */
  tunnel(raw: string[], socket: Duplex): void {
    openTunnel(this.client, this.finalHeaders(101, raw), socket);
    this.exchange.markSent(101);
  }

  sendHead(status: number, statusText: string | undefined, raw: string[], length: number | undefined): void {
    this.client.head(status, statusText, this.finalHeaders(status, raw), length);
    this.exchange.markSent(status);
  }

  write(chunk: Buffer): boolean {
    if ((this.hooked ?? this.client).write(chunk)) return true;
    if (this.exchange.settled) this.resumeOnDrain();
    return false;
  }

  end(): void {
    (this.hooked ?? this.client).end();
  }

  resumeOnDrain(): void {
    if (!this.hasOwnDrain) this.client.raw.on('drain', () => this.call.resume());
    this.hasOwnDrain = true;
  }

  discard(): void {
    this.hooked?.discard();
  }

  private finalHeaders(status: number, raw: string[]): string[] {
    const hooks = this.exchange.headHooks;
    if (hooks) runHeadHooks(hooks, new HeaderList(raw), status);
    return endToEnd(raw);
  }
}
