import { IncomingMessage } from 'node:http';

const { _dump: drain } = IncomingMessage.prototype as unknown as { _dump: (this: IncomingMessage) => void };

/**
 * Node takes a request with any `Upgrade` header off the HTTP path, body and all. Only a websocket handshake, and
 * CONNECT in order to be refused, should leave it: Java's client offers `h2c` on ordinary POSTs.
 */
export class GatewayRequest extends IncomingMessage {
  /** Declared only, because the base constructor already assigns it through the setter. */
  declare private offersUpgrade: boolean | null;

  get upgrade(): boolean {
    return this.offersUpgrade === true && (this.method === 'CONNECT' || this.isWebsocketHandshake());
  }

  set upgrade(offered: boolean | null) {
    this.offersUpgrade = offered;
  }

  /** Node drains what was not read. Taking an empty body that nobody waits for to its end costs several ticks. */
  _dump(): void {
    const isAwaited = this.listenerCount('end') > 0 || this.listenerCount('close') > 0;
    if (!this.complete || this.readableLength > 0 || isAwaited) drain.call(this);
  }

  private isWebsocketHandshake(): boolean {
    const { upgrade, 'content-length': length = '0', 'transfer-encoding': coding } = this.headers;
    return this.method === 'GET' && upgrade?.toLowerCase() === 'websocket' && Number(length) === 0 && !coding;
  }
}
