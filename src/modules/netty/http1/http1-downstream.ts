import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { headerLines } from '../../../core/exchange/header-lines.js';
import type { Downstream, DownstreamListener } from '../../proxy/index.js';
import type { Connection } from './connection.js';
import type { GatewayRequest } from './gateway-request.js';
import { responseHead } from './response-head.js';

const CRLF = '\r\n';

/** How the client finds the end of the response's body. */
type BodyEnd = 'noBody' | 'length' | 'lastChunk' | 'close';

function leaveDuringHandshake(this: Socket): void {
  this.destroy();
}

/**
 * One HTTP/1 request. Node has parsed it, but the response is written here: `ServerResponse` sends only some 1xx
 * replies, changes the bytes of some headers, and cannot hold a write until the end of the turn.
 */
export class Http1Downstream implements Downstream {
  readonly isHttp2 = false;
  readonly method: string;
  readonly target: string;
  readonly headers: string[];
  readonly hasBody: boolean;
  /** The client holds its body back until it gets `100 Continue`. */
  awaitsContinue = false;
  listener: DownstreamListener | undefined = undefined;
  /** Undefined until the head is sent. */
  private bodyEnd: BodyEnd | undefined = undefined;
  private remainingBytes = 0;
  private isReading = false;
  private isOver = false;

  constructor(
    private readonly connection: Connection,
    readonly request: GatewayRequest,
    readonly isWebsocket: boolean,
    /** The connection may carry another request after this one. */
    public keepsAlive: boolean,
  ) {
    this.method = request.method!;
    this.target = request.url!;
    // Reading `hasBody` makes Node build `request.headers`, so the proxy's edits of the raw list cannot reach those.
    this.hasBody = request.hasBody;
    this.headers = request.rawHeaders;
    // Node's server has let go of the socket, and would not notice.
    if (isWebsocket) connection.socket.on('end', leaveDuringHandshake);
  }

  get scheme(): 'http' | 'https' {
    return this.connection.scheme;
  }

  get peerAddress(): string {
    return this.connection.peerAddress;
  }

  get signInScope(): Socket {
    return this.connection.socket;
  }

  get isBackedUp(): boolean {
    return this.connection.socket.writableLength > 0;
  }

  get hasBegun(): boolean {
    return this.bodyEnd !== undefined;
  }

  listen(listener: DownstreamListener): void {
    this.listener = listener;
  }

  resumeBody(): void {
    const { request } = this;
    if (this.isOver) return;
    if (this.awaitsContinue) this.sendInterim(100, []);
    this.awaitsContinue = false;
    if (!this.isReading) {
      this.isReading = true;
      request.on('data', (chunk: Buffer) => this.isOver || this.listener!.onBodyData(chunk));
      request.on('end', () => {
        if (!this.isOver) this.listener!.onBodyEnd(request.rawTrailers.length > 0 ? request.rawTrailers : undefined);
      });
    }
    request.resume();
  }

  pauseBody(): void {
    if (!this.isOver) this.request.pause();
  }

  sendInterim(status: number, headers: string[]): void {
    const { writer } = this.connection;
    if (this.isOver || this.hasBegun || !this.request.isHttp11) return;
    if (status === 100 || writer.hasRoom()) writer.addText(responseHead(status, undefined, headers) + CRLF);
  }

  sendHead(status: number, statusText: string | undefined, headers: string[], length: number | undefined): void {
    if (this.isOver) return;
    let head = responseHead(status, statusText, headers);
    if (length !== undefined && status !== 204) head += `Content-Length: ${length}\r\n`;
    if (this.method === 'HEAD' || status === 204 || status === 304) this.bodyEnd = 'noBody';
    else if (length !== undefined) this.bodyEnd = 'length';
    else this.bodyEnd = this.request.isHttp11 ? 'lastChunk' : 'close';
    if (this.bodyEnd === 'lastChunk') head += 'Transfer-Encoding: chunked\r\n';
    // Nothing tells whether a client that was not asked for its body will still send it.
    if (this.bodyEnd === 'close' || this.awaitsContinue) this.keepsAlive = false;
    this.remainingBytes = this.bodyEnd === 'length' ? length! : 0;
    this.connection.writer.addText(
      head + (this.keepsAlive ? 'Connection: keep-alive\r\n\r\n' : 'Connection: close\r\n\r\n'),
    );
  }

  write(chunk: Buffer): boolean {
    const { bodyEnd } = this;
    const { writer } = this.connection;
    if (this.isOver || bodyEnd === 'noBody' || chunk.length === 0) return true;
    // The client would take the surplus for its next response.
    if (bodyEnd === 'length' && (this.remainingBytes -= chunk.length) < 0) {
      this.abort();
      return true;
    }
    if (bodyEnd === 'lastChunk') writer.addText(chunk.length.toString(16) + CRLF);
    writer.addBytes(chunk);
    if (bodyEnd === 'lastChunk') writer.addText(CRLF);
    return writer.hasRoom();
  }

  end(trailers?: string[]): void {
    const { writer } = this.connection;
    if (this.isOver) return;
    if (this.remainingBytes > 0) return this.abort();
    if (this.bodyEnd === 'lastChunk') writer.addText(`0\r\n${headerLines(trailers ?? [])}\r\n`);
    this.isOver = true;
    // A client may write all of its body before it reads anything.
    if (this.hasBody) this.request.resume();
    writer.finish();
  }

  abort(): void {
    const { socket, writer } = this.connection;
    if (this.hasClosed()) return;
    // What has come so far is sent on only if the client can tell that more is missing.
    if (!this.isOver && (this.bodyEnd === 'lastChunk' || this.remainingBytes > 0)) writer.sendNow();
    this.isOver = true;
    // A body with no length ends at the close, so only a TCP reset can show the client that it was cut short.
    if (this.bodyEnd === 'close' && this.scheme === 'http' && !socket.destroyed) socket.resetAndDestroy();
    else socket.destroy();
  }

  takeSocket(headers: string[]): Duplex {
    const { socket, writer } = this.connection;
    writer.addText(`${responseHead(101, undefined, headers)}Connection: Upgrade\r\nUpgrade: websocket\r\n\r\n`);
    writer.sendNow();
    this.bodyEnd = 'noBody';
    return socket.off('end', leaveDuringHandshake);
  }

  /** For the connection, once the response is out or the socket has closed. */
  close(isComplete: boolean): void {
    const { listener } = this;
    this.isOver = true;
    this.listener = undefined;
    listener?.onClose(isComplete);
  }

  private hasClosed(): boolean {
    return this.listener === undefined;
  }
}
