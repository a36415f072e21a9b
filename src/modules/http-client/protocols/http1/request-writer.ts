import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { headerLines } from '../../../../core/exchange/header-lines.js';
import { isHeaderName, sameName } from '../../../../core/exchange/header-list.js';
import type { UpstreamRequest } from '../../../../core/upstream/transport.js';
import type { Call } from '../../pool/call.js';
import { byteLengthOf, isWhole } from '../../whole-body.js';
import { checkTarget } from '../check-target.js';

const EXPECTS_BODY = new Set(['POST', 'PUT', 'PATCH', 'QUERY', 'PROPFIND', 'PROPPATCH']);
const CHUNKED = 'transfer-encoding: chunked\r\n';
const NO_PIECES: readonly Buffer[] = [];

/** What the request asks of its connection. */
export type ConnectionOption = 'keep-alive' | 'close' | 'upgrade';

/** For each option, the lines without and with `TE`, which `Connection` must name too (RFC 9110, 10.1.4). */
const CONNECTION_LINES: Record<ConnectionOption, readonly [string, string]> = {
  'keep-alive': ['connection: keep-alive\r\n', 'connection: keep-alive, TE\r\nte: trailers\r\n'],
  close: ['connection: close\r\n', 'connection: close, TE\r\nte: trailers\r\n'],
  upgrade: ['connection: Upgrade\r\nupgrade: websocket\r\n', 'connection: Upgrade\r\nupgrade: websocket\r\n'],
};

/** A careless upstream sends a body in reply to a HEAD, or takes a body that it did not expect for the next request. */
export function mayDesynchronize({ method, body }: UpstreamRequest): boolean {
  if (method === 'HEAD') return true;
  return body !== null && !EXPECTS_BODY.has(method) && !(isWhole(body) && byteLengthOf(body) === 0);
}

function indexOfLength(headers: readonly string[]): number {
  for (let i = 0; i < headers.length; i += 2) if (sameName(headers[i]!, 'content-length')) return i;
  return -1;
}

const wrongLength = () => new Error('the request body does not have the length that its header names');
const lastChunk = ({ trailers }: UpstreamRequest) => `0\r\n${trailers ? headerLines(trailers) : ''}\r\n`;

/** Writes the requests of one connection, one at a time. */
export class RequestWriter {
  /** The call whose body is being streamed. */
  private call: Call | undefined = undefined;
  private stream: Readable | undefined = undefined;
  /** Bytes that the stream still owes. Undefined if it is sent in chunks. */
  private remaining: number | undefined = undefined;

  constructor(private readonly socket: Socket) {}

  /** The socket has been given the last byte of the request. */
  get isFinished(): boolean {
    return this.stream === undefined || this.remaining === 0;
  }

  /** Throws, with nothing written, if the request cannot be put into HTTP/1. A later fault of its stream fails the call. */
  write(call: Call, option: ConnectionOption): void {
    const { request } = call;
    const { method, target, trailers } = request;
    if (!isHeaderName(method)) throw new Error('invalid request method');
    checkTarget(target);
    const hasTrailers = trailers !== undefined && trailers.length > 0;
    const lengthAt = indexOfLength(request.headers);
    const length = lengthAt < 0 || hasTrailers ? undefined : Number(request.headers[lengthAt + 1]);
    // Only chunks can be followed by trailers.
    const headers = hasTrailers && lengthAt >= 0 ? request.headers.toSpliced(lengthAt, 2) : request.headers;
    const connection = CONNECTION_LINES[option][request.acceptsTrailers ? 1 : 0];
    const head = method + ' ' + target + ' HTTP/1.1\r\n' + headerLines(headers) + connection;

    const body = request.body ?? NO_PIECES;
    if (!isWhole(body)) this.writeStream(call, head, body, length);
    else if (hasTrailers) this.writeWithTrailers(head, body, lastChunk(request));
    else {
      const size = byteLengthOf(body);
      if (length !== undefined && length !== size) throw wrongLength();
      const needsLength = length === undefined && (size > 0 || EXPECTS_BODY.has(method));
      this.writeTogether(needsLength ? `${head}content-length: ${size}\r\n\r\n` : head + '\r\n', body, '');
    }
  }

  /** Lets go of a stream that has not ended. */
  stop(): void {
    const { stream } = this;
    if (stream === undefined) return;
    this.stream = this.call = undefined;
    stream.off('data', this.onData).off('end', this.onEnd);
    this.socket.off('drain', this.onDrain);
    // A stream that has given all its bytes flows on to its end.
    if (this.remaining === 0) stream.resume();
    else stream.pause();
  }

  private writeWithTrailers(head: string, pieces: readonly Buffer[], end: string): void {
    const size = byteLengthOf(pieces);
    if (size === 0) this.writeTogether(`${head}${CHUNKED}\r\n`, NO_PIECES, end);
    else this.writeTogether(`${head}${CHUNKED}\r\n${size.toString(16)}\r\n`, pieces, `\r\n${end}`);
  }

  /** One system call, and no copy of the pieces. */
  private writeTogether(before: string, pieces: readonly Buffer[], after: string): void {
    const { socket } = this;
    if (pieces.length === 0) return void socket.write(before + after, 'latin1');
    socket.cork();
    socket.write(before, 'latin1');
    for (const piece of pieces) socket.write(piece);
    if (after !== '') socket.write(after, 'latin1');
    socket.uncork();
  }

  /** The head does not wait for the body: the client may be waiting for the upstream's answer to it. */
  private writeStream(call: Call, head: string, stream: Readable, length: number | undefined): void {
    this.socket.write(length === undefined ? `${head}${CHUNKED}\r\n` : `${head}\r\n`, 'latin1');
    this.call = call;
    this.stream = stream;
    this.remaining = length;
    this.socket.on('drain', this.onDrain);
    stream.on('data', this.onData).on('end', this.onEnd).resume();
  }

  private readonly onData = (chunk: Buffer): void => {
    // An empty chunk would end the body.
    if (chunk.length === 0) return;
    if (this.remaining === undefined) this.writeTogether(`${chunk.length.toString(16)}\r\n`, [chunk], '\r\n');
    else if (chunk.length <= this.remaining) {
      this.remaining -= chunk.length;
      this.socket.write(chunk);
    } else return this.call?.break(wrongLength());
    if (this.socket.writableNeedDrain) this.stream?.pause();
  };

  private readonly onDrain = (): void => {
    this.stream?.resume();
  };

  private readonly onEnd = (): void => {
    const { call } = this;
    if (call === undefined) return;
    try {
      if (this.remaining === undefined) this.socket.write(lastChunk(call.request), 'latin1');
      else if (this.remaining !== 0) throw wrongLength();
      this.stop();
    } catch (error) {
      call.break(error as Error);
    }
  };
}
