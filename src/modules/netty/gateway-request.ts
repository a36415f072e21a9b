import { IncomingMessage } from 'node:http';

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

  private isWebsocketHandshake(): boolean {
    const { upgrade, 'content-length': length = '0', 'transfer-encoding': coding } = this.headers;
    return this.method === 'GET' && upgrade?.toLowerCase() === 'websocket' && Number(length) === 0 && !coding;
  }
}
