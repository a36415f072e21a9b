import { constants, performServerHandshake, type ServerHttp2Stream, type ServerOptions } from 'node:http2';
import type { Socket } from 'node:net';
import type { Logger } from '../../../core/plugin/logger.js';
import type { HttpDecoderConfig } from '../head-limits.config.js';
import type { ListenerLimitsConfig } from '../listener.config.js';
import { channelsOf, type NettyConfig } from '../netty.config.js';
import type { Reception } from '../reception.js';
import { TOO_MANY_REQUESTS } from '../refusals.js';
import { Http2Connection } from './http2-connection.js';
import { Http2Downstream } from './http2-downstream.js';
import type { Http2LimitsConfig } from './http2.config.js';
import { RequestFields } from './request-fields.js';
import { MAX_BLOCK_BYTES } from './response-fields.js';
import { Sweeper } from './sweeper.js';

const LARGEST_WINDOW = 2 ** 31 - 1;
/** What RFC 9113 adds for each field to the size of a header list. */
const FIELD_OVERHEAD = 32;

const ignore = (): void => {};

export interface Http2ServerOptions {
  readonly netty: NettyConfig;
  readonly limits: ListenerLimitsConfig;
  readonly http2Limits: Http2LimitsConfig;
  readonly reception: Reception;
  readonly log: Logger;
}

function sessionOptions(limits: Http2LimitsConfig, decoder: HttpDecoderConfig): ServerOptions {
  // Node resets a stream past this size, so it lies well above the limits that are answered with 414 and 431.
  const maxHeaderListSize = 4 * (decoder.maxInitialLineLength + decoder.maxHeaderSize);
  return {
    settings: {
      maxConcurrentStreams: limits.concurrentStreams,
      initialWindowSize: limits.streamWindowBytes,
      maxHeaderListSize,
    },
    maxHeaderListPairs: Math.ceil(maxHeaderListSize / FIELD_OVERHEAD),
    maxSendHeaderBlockLength: MAX_BLOCK_BYTES,
    maxSessionMemory: limits.sessionMemoryMb,
  };
}

/** Has Node speak HTTP/2 on the sockets that it is given, and passes each sound request to the pipeline. */
export class Http2Server {
  private readonly sessionOptions: ServerOptions;
  /** Room for every stream's window, so that an upload which is held back holds up no other. */
  private readonly connectionWindow: number;
  private readonly sweeper: Sweeper;
  private closing = false;

  constructor(private readonly options: Http2ServerOptions) {
    const { netty, limits, http2Limits, log } = options;
    this.sessionOptions = sessionOptions(http2Limits, netty.httpDecoder);
    this.connectionWindow = Math.min(LARGEST_WINDOW, http2Limits.concurrentStreams * http2Limits.streamWindowBytes);
    this.sweeper = new Sweeper(limits, log);
  }

  /** For a socket without TLS, from which nothing has been read. One that does not speak HTTP/2 goes to `otherwise`. */
  serveIfHttp2(socket: Socket, isOverflow: boolean, otherwise: (socket: Socket) => void): void {
    this.sweeper.sniffer.sniff(socket, () => this.serve(socket, isOverflow), otherwise);
  }

  serve(socket: Socket, isOverflow: boolean): void {
    const { netty, http2Limits, log } = this.options;
    const { writeBufferHighWaterMark } = channelsOf(netty).socketChannel;
    const session = performServerHandshake(socket, this.sessionOptions);
    const connection = new Http2Connection(session, socket, isOverflow, writeBufferHighWaterMark, http2Limits);
    session.setLocalWindowSize(this.connectionWindow);
    session.on('stream', (stream: ServerHttp2Stream, _fields: unknown, _flags: number, raw: string[]) =>
      this.onStream(connection, stream, raw),
    );
    session.on('error', ({ code }: NodeJS.ErrnoException) =>
      log.debug('an HTTP/2 connection failed', { code, peer: connection.peerAddress }),
    );
    this.sweeper.connections.add(connection);
    // A client that sends no more could not even grant the window for a response.
    socket.on('end', () => socket.destroy());
    socket.on('close', () => this.sweeper.connections.delete(connection));
  }

  /** Sends GOAWAY on the connections in use. One that comes later is left alone, or its client would only come back. */
  announceClose(): void {
    for (const connection of this.sweeper.connections) if (connection.hasServed) connection.close();
  }

  /** The port has closed. A connection that has had no request yet has a moment for its first ones. */
  closeQuietOnes(): void {
    this.closing = true;
    this.sweeper.closeQuietOnes();
  }

  destroy(): void {
    this.sweeper.stop();
    for (const connection of this.sweeper.connections) connection.destroy();
  }

  private onStream(connection: Http2Connection, stream: ServerHttp2Stream, raw: string[]): void {
    // Node reports a reset as an error too, and the stream's close tells the same.
    stream.on('error', ignore);
    if (stream.closed || stream.destroyed) return this.countReset(connection);
    const request = new RequestFields(raw);
    if (request.needsHttp1) return stream.close(constants.NGHTTP2_HTTP_1_1_REQUIRED);

    const { reception } = this.options;
    const { admission } = reception;
    const { isOverflow } = connection;
    const downstream = new Http2Downstream(stream, request, connection);
    let refusal = reception.refusalOf(downstream, {
      isOverflow,
      needsHost: true,
      faultStatus: request.statusOfFault(),
    });
    if (!refusal && !admission.enter(request.target)) refusal = TOO_MANY_REQUESTS;
    connection.add(downstream);
    stream.on('close', () => {
      connection.streams.delete(downstream);
      if (!refusal) admission.leave();
      if (downstream.wasReset) this.countReset(connection);
      downstream.onClose();
    });
    reception.handle(downstream, refusal);
    if (isOverflow) connection.close();
    else if (this.closing) setImmediate(() => connection.close());
  }

  private countReset(connection: Http2Connection): void {
    if (!connection.countReset()) return;
    this.options.log.debug('closing an HTTP/2 connection that resets too many streams', {
      peer: connection.peerAddress,
    });
  }
}
