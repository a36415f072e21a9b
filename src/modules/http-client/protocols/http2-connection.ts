import { type ClientHttp2Session, connect, type Settings } from 'node:http2';
import type { Socket } from 'node:net';
import type { Call } from '../pool/call.js';
import { Connection, type ConnectionOwner } from '../pool/connection.js';
import { Http2Stream } from './http2-stream.js';

/** The least that RFC 9113 (6.5.2) advises servers to allow, assumed until theirs is known. */
const ASSUMED_STREAMS = 100;
const STREAM_WINDOW_BYTES = 256 * 1024;
const SESSION_WINDOW_BYTES = 16 * 1024 * 1024;
/** Node's 10 MB would reset streams once a few dozen uploads wait on a slow upstream. */
const SESSION_MEMORY_MB = 256;
/** A client has the odd stream ids below 2^31, which a busy connection uses up in a day or two. */
const STREAMS_IN_A_LIFE = 2 ** 30 - 1;

/** HTTP/2 by Node's own client, over TLS or without it, under either strategy: many calls at a time. */
export class Http2Connection extends Connection {
  private readonly session: ClientHttp2Session;
  private maxStreams = ASSUMED_STREAMS;
  private streamsLeft = STREAMS_IN_A_LIFE;
  private hasServed = false;

  constructor(socket: Socket, owner: ConnectionOwner, maxHeaderListSize: number) {
    super(socket, owner);
    this.session = connect('https://upstream.invalid', {
      createConnection: () => socket,
      maxSessionMemory: SESSION_MEMORY_MB,
      maxHeaderListPairs: maxHeaderListSize,
      settings: { enablePush: false, initialWindowSize: STREAM_WINDOW_BYTES, maxHeaderListSize },
    });
    this.session.on(
      'remoteSettings',
      ({ maxConcurrentStreams = Infinity }: Settings) => (this.maxStreams = maxConcurrentStreams),
    );
    this.session.once('connect', () => this.session.destroyed || this.session.setLocalWindowSize(SESSION_WINDOW_BYTES));
    // Each stream hears of it too.
    this.session.on('error', () => {});
  }

  get hasRoom(): boolean {
    return !this.session.closed && !this.session.destroyed && this.calls < this.maxStreams;
  }

  start(call: Call): void {
    const stream = new Http2Stream(call, this.hasServed, (served) => {
      this.hasServed ||= served;
      this.owner.release(this);
    });
    call.stage = stream;
    call.mayHaveBeenSent = true;
    stream.open(this.session);
    if (--this.streamsLeft === 0) this.retired = true;
  }

  override close(): void {
    this.session.destroy();
  }
}
