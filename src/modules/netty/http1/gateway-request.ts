import { IncomingMessage } from 'node:http';
import { sameName } from '../../../core/exchange/header-list.js';

const { _dump: drain } = IncomingMessage.prototype as unknown as { _dump: (this: IncomingMessage) => void };

/** A request as Node's parser makes it, with what the listener asks of its head. */
export class GatewayRequest extends IncomingMessage {
  /** Declared only, because the base constructor already assigns it through the setter. */
  declare private offersUpgrade: boolean | null;

  /**
   * Node takes a request with any `Upgrade` header off the HTTP path, body and all. One with a body must stay on it:
   * Java's client offers `h2c` on ordinary POSTs.
   */
  get upgrade(): boolean {
    return this.offersUpgrade === true && (this.method === 'CONNECT' || !this.hasBody);
  }

  set upgrade(offered: boolean | null) {
    this.offersUpgrade = offered;
  }

  get isHttp11(): boolean {
    return this.httpVersionMajor === 1 && this.httpVersionMinor === 1;
  }

  get hasBody(): boolean {
    const { 'content-length': length, 'transfer-encoding': coding } = this.headers;
    return coding !== undefined || (length !== undefined && Number(length) > 0);
  }

  /** RFC 9112, 6.1: HTTP/1.0 has no transfer codings, and one that we cannot undo would be lost on the way upstream. */
  get hasBadFraming(): boolean {
    const coding = this.headers['transfer-encoding'];
    return coding !== undefined && !(this.isHttp11 && sameName(coding, 'chunked'));
  }

  get offersWebsocket(): boolean {
    return this.method === 'GET' && this.isHttp11 && sameName(this.headers.upgrade ?? '', 'websocket');
  }

  /** Node drains what was not read. Taking an empty body to its end costs several ticks, and nobody waits for that. */
  _dump(): void {
    if (!this.complete || this.readableLength > 0) drain.call(this);
  }
}
