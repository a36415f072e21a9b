import { type ClientHttp2Session, type ClientHttp2Stream, constants } from 'node:http2';
import type { Readable } from 'node:stream';
import { UpstreamError } from '../../../core/upstream/transport.js';
import type { Call, Stage } from '../pool/call.js';
import { isWhole } from '../whole-body.js';
import { fieldsOf, requestFields, sendFields, withoutPseudoHeaders } from './http2-fields.js';

const { NGHTTP2_FLAG_END_STREAM, NGHTTP2_REFUSED_STREAM } = constants;

interface Status {
  readonly ':status'?: number;
}

/** One call on an HTTP/2 connection. Its two directions flow, and pause, apart from each other. */
export class Http2Stream implements Stage {
  private readonly aborter = new AbortController();
  private stream: ClientHttp2Stream | undefined;
  private heard: 'nothing' | 'interim' | 'head' = 'nothing';
  private trailers: string[] | undefined;
  /** The upstream has marked the end of its reply. */
  private whole = false;
  private hasLeft = false;

  constructor(
    private readonly call: Call,
    private readonly sessionHasServed: boolean,
    private readonly onLeave: (served: boolean) => void,
  ) {}

  open(session: ClientHttp2Session): void {
    const { request } = this.call;
    const { body, trailers } = request;
    // A stream's trailers are not known until it ends.
    const waitForTrailers = body !== null && trailers !== undefined && (trailers.length > 0 || !isWhole(body));
    const options = { endStream: body === null, waitForTrailers, signal: this.aborter.signal };
    let stream: ClientHttp2Stream;
    try {
      stream = this.stream = sendFields(requestFields(request), (fields) => session.request(fields, options));
    } catch (error) {
      return process.nextTick(() => this.call.break(error as Error));
    }
    this.watchForEnd(stream);
    this.listen(stream);
    if (waitForTrailers) stream.on('wantTrailers', () => this.sendTrailers(stream, trailers));
    if (body !== null) this.upload(stream, body);
  }

  resume(): void {
    if (this.heard === 'head') this.stream!.resume();
  }

  /** By the signal, because `close` ends the request first, and a body that was cut short would look whole. */
  cancel(): void {
    if (this.hasLeft) return;
    this.hasLeft = true;
    // A stream that has ended both ways closes once it is read out. Servers count resets, and drop a client for many.
    if (this.whole && this.stream!.writableFinished) this.stream!.resume();
    else this.aborter.abort();
    this.onLeave(this.whole);
  }

  private upload(stream: ClientHttp2Stream, body: readonly Buffer[] | Readable): void {
    if (isWhole(body)) {
      for (const piece of body) stream.write(piece);
      stream.end();
    } else {
      // An upstream that has answered may refuse the rest (RFC 9113, 8.1), and a further write would be an error.
      body.pipe(stream.on('aborted', () => body.unpipe(stream)));
    }
  }

  private sendTrailers(stream: ClientHttp2Stream, trailers: readonly string[]): void {
    try {
      sendFields(fieldsOf(trailers), (fields) => stream.sendTrailers(fields));
    } catch (error) {
      this.call.break(error as Error);
    }
  }

  /**
   * Node ends the readable side alike for END_STREAM and for a reset with NO_ERROR, which cuts a reply short. The one
   * difference is that a reset marks the stream closed first. No event shows that order while the stream is paused.
   */
  private watchForEnd(stream: ClientHttp2Stream): void {
    const push = stream.push.bind(stream);
    stream.push = (chunk: Buffer | null) => {
      if (chunk === null && !stream.closed) this.whole = true;
      return push(chunk);
    };
  }

  private listen(stream: ClientHttp2Stream): void {
    const { call } = this;
    stream.on('headers', (fields: Status, _flags: number, raw: string[]) => {
      this.heard = 'interim';
      call.interim(fields[':status']!, withoutPseudoHeaders(raw));
    });
    stream.on('response', (fields: Status, flags: number, raw: string[]) => {
      this.heard = 'head';
      call.head(fields[':status'] ?? 0, withoutPseudoHeaders(raw), '');
      stream.on('data', (chunk: Buffer) => call.data(chunk) || stream.pause());
      // gRPC reads a status from a head only if that head ends the stream, so the two must reach the client together.
      if (flags & NGHTTP2_FLAG_END_STREAM) this.finish(stream);
    });
    stream.on('trailers', (_fields: unknown, _flags: number, raw: string[]) => (this.trailers = raw));
    stream.on('error', (error: Error) => this.finish(stream, error));
    stream.on('end', () => this.finish(stream)).on('close', () => this.finish(stream));
  }

  private finish(stream: ClientHttp2Stream, error?: Error): void {
    const { call } = this;
    if (call.over) return;
    if (!this.whole || this.heard !== 'head') return this.fail(stream, error);
    // A session that closes destroys its streams, with whatever a paused one still holds.
    stream.removeAllListeners('data').pause();
    for (let rest: unknown; (rest = stream.read()) !== null;) call.data(rest as Buffer);
    this.cancel();
    call.end(this.trailers);
  }

  private fail(stream: ClientHttp2Stream, error?: Error): void {
    const { call } = this;
    const message = error?.message ?? `the upstream closed the HTTP/2 stream with code ${stream.rstCode}`;
    if (this.heard !== 'nothing') return call.fail(new UpstreamError('broken', message, error));
    // This is also the code of a stream past the last one of a GOAWAY. Neither was acted on (RFC 9113, 8.7).
    const wasRefused = stream.rstCode === NGHTTP2_REFUSED_STREAM;
    if (wasRefused) call.mayHaveBeenSent = false;
    call.fail(new UpstreamError(wasRefused || this.sessionHasServed ? 'stale' : 'reset', message, error));
  }
}
