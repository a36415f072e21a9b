import { addFieldLine, dropFields, MalformedReply, NO_LENGTH, ResponseHead } from './response-head.js';

export const MAX_INTERIM_REPLIES = 32;
/** For a chunk's size with its extensions and the line's end. */
export const MAX_CHUNK_LINE_BYTES = 16 * 1024;

const LF = 0x0a;
const HEAD_END = Buffer.from('\r\n\r\n');
const VERSION_PREFIX = 'HTTP/1.';
const CHUNK_SIZE_LINE = /^([0-9A-Fa-f]+)([ \t]*)(?:;[\t\x20-\x7e\x80-\xff]*)?$/;

/** What the parser expects next. */
type State =
  | 'head'
  | 'statusLine'
  | 'headerLine'
  | 'sizedBody'
  | 'bodyUntilClose'
  | 'chunkSize'
  | 'chunkData'
  | 'chunkEnd'
  | 'trailerLine'
  | 'nothing';

export interface ResponseHandler {
  onInterim(head: ResponseHead): void;
  /** The final head. A 101 counts as one, and has no body. */
  onHead(head: ResponseHead): void;
  /** At most once for each `feed`, with a range of the buffer that was fed. */
  onBody(bytes: Buffer, start: number, end: number): void;
}

/**
 * Reads the HTTP/1 replies of one connection, in pieces of any size. It holds no body bytes, and no more of a head or
 * of trailers than `maxHeadBytes`. After it has thrown a `MalformedReply` it must not be fed again.
 */
export class ResponseParser {
  /** Another parser could have seen the reply end elsewhere, so the bytes that follow it cannot be trusted. */
  isInDoubt = false;
  trailers: string[] | undefined = undefined;
  private state: State = 'nothing';
  private answersHead = false;
  private interimReplies = 0;
  /** The head that is being read line by line. */
  private head: ResponseHead | undefined = undefined;
  /** The start of a line whose end has not come. */
  private line = '';
  /** Bytes that the present head, chunk line or trailers may still take. */
  private room = 0;
  /** Bytes to come of the body or of the chunk. */
  private remaining = 0;
  /** The body bytes that this `feed` has found so far. */
  private bodyStart = 0;
  private bodyEnd = 0;

  constructor(
    private readonly handler: ResponseHandler,
    private readonly maxHeadBytes: number,
  ) {}

  get isComplete(): boolean {
    return this.state === 'nothing';
  }

  /** Whether a clean close of the connection would complete the reply. */
  get endsAtClose(): boolean {
    return this.state === 'bodyUntilClose';
  }

  /** Begins the reply to a request with this method. */
  expect(method: string): void {
    this.answersHead = method === 'HEAD';
    this.interimReplies = 0;
    this.isInDoubt = false;
    this.trailers = undefined;
    this.enter('head', this.maxHeadBytes);
  }

  /** Returns how many bytes belong to the reply. It may overwrite those, as it joins chunks in place. */
  feed(bytes: Buffer): number {
    let at = 0;
    this.bodyStart = this.bodyEnd = 0;
    while (at < bytes.length && this.state !== 'nothing') at = this.step(bytes, at);
    if (this.bodyEnd > this.bodyStart) this.handler.onBody(bytes, this.bodyStart, this.bodyEnd);
    return at;
  }

  private step(bytes: Buffer, at: number): number {
    switch (this.state) {
      case 'head':
        return this.readWholeHead(bytes, at);
      case 'sizedBody':
      case 'chunkData':
      case 'bodyUntilClose':
        return this.readBody(bytes, at);
      default:
        return this.readLine(bytes, at);
    }
  }

  private enter(state: State, room: number): void {
    this.state = state;
    this.room = room;
  }

  /** Nearly every head is tidy and comes in one piece. Any other is read again, line by line. */
  private readWholeHead(bytes: Buffer, at: number): number {
    const end = bytes.indexOf(HEAD_END, at) + HEAD_END.length;
    const isWhole = end >= HEAD_END.length && end - at <= this.room;
    const head = isWhole ? ResponseHead.ofTidyText(bytes.toString('latin1', at, end - 2)) : undefined;
    if (head === undefined) {
      this.state = 'statusLine';
      return at;
    }
    this.endHead(head);
    return end;
  }

  private readBody(bytes: Buffer, at: number): number {
    const size = this.state === 'bodyUntilClose' ? bytes.length - at : Math.min(this.remaining, bytes.length - at);
    if (this.bodyEnd === this.bodyStart) this.bodyStart = this.bodyEnd = at;
    else bytes.copyWithin(this.bodyEnd, at, at + size);
    this.bodyEnd += size;
    if (this.state !== 'bodyUntilClose' && (this.remaining -= size) === 0) {
      this.enter(this.state === 'chunkData' ? 'chunkEnd' : 'nothing', '\r\n'.length);
    }
    return at + size;
  }

  private readLine(bytes: Buffer, at: number): number {
    const lineFeed = bytes.indexOf(LF, at);
    const next = lineFeed < 0 ? bytes.length : lineFeed + 1;
    if ((this.room -= next - at) < 0) throw this.tooLong();
    const text = this.line + bytes.toString('latin1', at, next);
    if (lineFeed < 0) {
      // A server of another protocol may never send a line's end.
      if (this.state === 'statusLine' && this.line.length < VERSION_PREFIX.length) checkVersionPrefix(text);
      this.line = text;
      return next;
    }
    this.line = '';
    const isBare = !text.endsWith('\r\n');
    if (isBare) this.isInDoubt = true;
    this.takeLine(text.slice(0, isBare ? -1 : -2));
    return next;
  }

  private takeLine(line: string): void {
    switch (this.state) {
      case 'statusLine':
        return this.takeStatusLine(line);
      case 'headerLine':
        return line === '' ? this.endHead(this.head!) : this.takeField(this.head!.headers, line);
      case 'chunkSize':
        return this.takeChunkSize(line);
      case 'chunkEnd':
        if (line !== '') throw this.tooLong();
        return this.enter('chunkSize', MAX_CHUNK_LINE_BYTES);
      default:
        return line === '' ? this.endTrailers() : this.takeField((this.trailers ??= []), line);
    }
  }

  private takeStatusLine(line: string): void {
    // An empty line here is the late end of a reply that was longer than it said.
    if (line === '') this.isInDoubt = true;
    else {
      this.head = ResponseHead.ofStatusLine(line);
      this.state = 'headerLine';
    }
  }

  private takeField(fields: string[], line: string): void {
    if (addFieldLine(fields, line)) this.isInDoubt = true;
  }

  private takeChunkSize(line: string): void {
    const match = CHUNK_SIZE_LINE.exec(line);
    const size = match === null ? NaN : parseInt(match[1]!, 16);
    if (!Number.isSafeInteger(size)) throw new MalformedReply('has an invalid chunk size');
    if (match![2] !== '') this.isInDoubt = true;
    this.remaining = size;
    this.enter(size === 0 ? 'trailerLine' : 'chunkData', this.maxHeadBytes);
  }

  private endHead(head: ResponseHead): void {
    this.head = undefined;
    head.readFraming();
    const { status, length, isChunked } = head;
    const hasNoBody = status < 200 || status === 204;
    // A 304 may name the length of the body that it stands for. Any other such promise may be followed by a body.
    if (head.isAmbiguous || (hasNoBody && length > 0) || (isChunked && (hasNoBody || status === 304))) {
      this.isInDoubt = true;
    }
    if (status < 200 && status !== 101) return this.endInterim(head);
    if (hasNoBody || status === 304 || this.answersHead || length === 0) this.state = 'nothing';
    else if (isChunked) this.enter('chunkSize', MAX_CHUNK_LINE_BYTES);
    else this.state = length === NO_LENGTH ? 'bodyUntilClose' : 'sizedBody';
    this.remaining = length;
    this.handler.onHead(head);
  }

  private endInterim(head: ResponseHead): void {
    if (++this.interimReplies > MAX_INTERIM_REPLIES) {
      throw new MalformedReply(`comes after more than ${MAX_INTERIM_REPLIES} interim replies`);
    }
    dropFraming(head.headers);
    this.enter('head', this.maxHeadBytes);
    this.handler.onInterim(head);
  }

  private endTrailers(): void {
    if (this.trailers !== undefined && dropFraming(this.trailers)) this.isInDoubt = true;
    this.state = 'nothing';
  }

  private tooLong(): MalformedReply {
    if (this.state === 'chunkEnd') return new MalformedReply('has a chunk that is longer than its size');
    if (this.state === 'chunkSize') return new MalformedReply(`has a chunk line of over ${MAX_CHUNK_LINE_BYTES} bytes`);
    const part = this.state === 'trailerLine' ? 'trailers' : 'headers';
    return new MalformedReply(`has ${part} of over ${this.maxHeadBytes} bytes (yugate.limits.responseHeaderBytes)`);
  }
}

function checkVersionPrefix(text: string): void {
  if (text === '\r' || VERSION_PREFIX.startsWith(text.slice(0, VERSION_PREFIX.length))) return;
  throw new MalformedReply('does not begin with an HTTP/1 status line');
}

/** Interim replies and trailers frame nothing, and must not seem to. True if they had such a field. */
function dropFraming(fields: string[]): boolean {
  const before = fields.length;
  dropFields(fields, 'content-length');
  dropFields(fields, 'transfer-encoding');
  return fields.length < before;
}
