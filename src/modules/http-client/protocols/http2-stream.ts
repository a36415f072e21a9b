import { type ClientHttp2Session, type ClientHttp2Stream, constants } from 'node:http2';
import { UpstreamError } from '../../../core/upstream/transport.js';
import type { HttpRequest } from '../http-client.js';
import { byteLengthOf, isWhole } from '../whole-body.js';
import type { Call, Stage } from '../pool/call.js';

function headersOf({ method, target, headers, body }: HttpRequest): Record<string, string | string[]> {
  const fields = Object.create(null) as Record<string, string | string[]>;
  for (let i = 0; i < headers.length; i += 2) {
    const lower = headers[i]!.toLowerCase();
    const name = lower === 'host' ? ':authority' : lower;
    const earlier = fields[name];
    fields[name] = earlier === undefined ? headers[i + 1]! : [earlier, headers[i + 1]!].flat();
  }
  if (isWhole(body)) fields['content-length'] = String(byteLengthOf(body));
  // RFC 9113 (8.2.2) counts it among the headers of one connection.
  delete fields['http2-settings'];
  return Object.assign(fields, { ':method': method, ':scheme': 'https', ':path': target });
}

/** One call on an HTTP/2 connection. */
export class Http2Stream implements Stage {
  private readonly aborter = new AbortController();
  private stream: ClientHttp2Stream | undefined;
  private answered = false;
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
    const { body } = request;
    try {
      this.stream = session.request(headersOf(request), { endStream: body === null, signal: this.aborter.signal });
    } catch (error) {
      return process.nextTick(() => this.call.break(error as Error));
    }
    this.listen(this.stream);
    if (isWhole(body)) this.stream.end(Buffer.concat(body));
    else body?.pipe(this.stream);
  }

  resume(): void {
    this.stream?.resume();
  }

  /** By the signal, because `close` ends the request first, and a body that was cut short would look whole. */
  cancel(): void {
    if (this.hasLeft) return;
    this.hasLeft = true;
    if (!this.stream?.closed) this.aborter.abort();
    this.onLeave(this.whole);
  }

  private listen(stream: ClientHttp2Stream): void {
    const { call } = this;
    // Node also ends the readable side of a stream that was reset, but only after it has marked it closed.
    const push = stream.push.bind(stream);
    stream.push = (chunk: Buffer | null) => {
      if (chunk === null && !stream.closed) this.whole = true;
      return push(chunk);
    };
    stream.on('response', (fields: { ':status'?: number }, _flags: number, raw: string[]) => {
      this.answered = true;
      const headers = raw.filter((_, i) => !raw[i - (i % 2)]!.startsWith(':'));
      call.head(fields[':status'] ?? 0, headers, '');
      stream.on('data', (chunk: Buffer) => call.data(chunk) || stream.pause());
    });
    stream.on('error', (error: Error) => this.finish(stream, error));
    stream.on('end', () => this.finish(stream)).on('close', () => this.finish(stream));
  }

  private finish(stream: ClientHttp2Stream, error?: Error): void {
    const { call } = this;
    if (call.over) return;
    if (!this.whole || !this.answered) return call.fail(this.failure(stream, error));
    // A session that closes destroys its streams, with whatever a paused one still holds.
    const rest = stream.removeAllListeners('data').pause().read() as Buffer | null;
    if (rest) call.data(rest);
    this.cancel();
    call.end();
  }

  private failure({ rstCode }: ClientHttp2Stream, error?: Error): UpstreamError {
    const message = error?.message ?? `the upstream closed the HTTP/2 stream with code ${rstCode}`;
    if (this.answered) return new UpstreamError('broken', message, error);
    const mayBeStale = this.sessionHasServed || rstCode === constants.NGHTTP2_REFUSED_STREAM;
    return new UpstreamError(mayBeStale ? 'stale' : 'reset', message, error);
  }
}
