import type { ServerHttp2Stream } from 'node:http2';
import { type Flushable, flushAtEndOfTurn } from '../../../common/process/end-of-turn.js';
import { type Fields, toFields } from './response-fields.js';

/** Node tells only when a whole write has left, so a large body goes in pieces that show a slow reader's progress. */
const PIECE_BYTES = 65_536;
/** Interim replies are outside flow control, so past this many they are dropped while as many frames wait. */
const MAX_INTERIM_REPLIES = 16;

const NO_BODY = { endStream: true };
const BODY = {};
const BODY_AND_TRAILERS = { waitForTrailers: true };

/** Turns one response into the frames of its stream, in as few of them as it can. */
export class ResponseWriter implements Flushable {
  hasHead = false;
  hasEnded = false;
  private heldHead: Fields | undefined = undefined;
  private trailers: Fields | undefined = undefined;
  private mayHaveBody = true;
  /** How much of a declared length is still to be written. */
  private bytesOwed: number | undefined = undefined;
  private interimReplies = 0;
  /** The body that Node has not been given yet. */
  private readonly queue: Buffer[] = [];
  private queuedBytes = 0;
  private writtenBytes = 0;
  private owesDrain = false;
  private hearsDrain = false;

  constructor(
    private readonly stream: ServerHttp2Stream,
    private readonly isHeadRequest: boolean,
    private readonly highWaterMark: number,
    private readonly owner: { onDrain(): void },
  ) {}

  get waitingBytes(): number {
    return this.queuedBytes + this.stream.writableLength;
  }

  /** The bytes of the body that have been handed to the socket. */
  get sentBytes(): number {
    return this.writtenBytes - this.stream.writableLength;
  }

  /** Less of the body has been written than the head declares. */
  get isShort(): boolean {
    return this.bytesOwed !== undefined && this.bytesOwed > 0;
  }

  /** The last frame has left, and only the client's side keeps the stream open. */
  get isSent(): boolean {
    return this.hasEnded && !this.isClosed && this.stream.state.localClose === 1;
  }

  overruns(chunk: Buffer): boolean {
    return this.bytesOwed !== undefined && chunk.length > this.bytesOwed && !this.hasEnded;
  }

  sendInterim(status: number, headers: readonly string[]): void {
    if (this.hasHead || this.isClosed) return;
    const isOneOfMany = ++this.interimReplies > MAX_INTERIM_REPLIES;
    if (isOneOfMany && this.stream.session!.state.outboundQueueSize! >= MAX_INTERIM_REPLIES) return;
    const fields = toFields(headers);
    fields[':status'] = status;
    delete fields['content-length'];
    this.stream.additionalHeaders(fields);
  }

  sendHead(status: number, headers: readonly string[], length: number | undefined): void {
    if (status < 200 || status > 599) throw new RangeError(`the status ${status} cannot be sent over HTTP/2`);
    const fields = toFields(headers);
    fields[':status'] = status;
    // Clients reset a stream whose 204 or 205 announces a body.
    const isEmpty = status === 204 || status === 205;
    if (length !== undefined && !isEmpty) fields['content-length'] = length;
    this.mayHaveBody = !isEmpty && status !== 304 && !this.isHeadRequest;
    this.bytesOwed = this.mayHaveBody ? length : undefined;
    this.heldHead = fields;
    this.hasHead = true;
    flushAtEndOfTurn(this);
  }

  write(chunk: Buffer): boolean {
    if (!this.mayHaveBody || this.hasEnded || this.isClosed || chunk.length === 0) return true;
    if (this.bytesOwed !== undefined) this.bytesOwed -= chunk.length;
    this.queue.push(chunk);
    this.queuedBytes += chunk.length;
    if (this.heldHead && this.queuedBytes < this.highWaterMark) return true;
    this.flush();
    if (this.waitingBytes < this.highWaterMark || !this.stream.writableNeedDrain) return true;
    this.owesDrain = true;
    this.hearDrain();
    return false;
  }

  /** Throws on trailers that cannot be sent. */
  end(trailers?: readonly string[]): void {
    if (trailers?.length) this.trailers = toFields(trailers);
    this.hasEnded = true;
    // Node holds a session's frames until the end of the turn, so waiting here would only add another turn.
    this.flush();
  }

  flush(): void {
    const { stream, queue } = this;
    if (this.isClosed) return;
    if (this.heldHead) this.respond(this.heldHead);
    if (stream.writableEnded) return;
    while (queue.length > 0 && !(stream.writableNeedDrain && stream.writableLength >= this.highWaterMark)) {
      stream.write(this.nextPiece());
    }
    if (queue.length > 0) this.hearDrain();
    else if (this.hasEnded) stream.end();
  }

  private get isClosed(): boolean {
    return this.stream.closed || this.stream.destroyed;
  }

  private respond(fields: Fields): void {
    const { stream } = this;
    this.heldHead = undefined;
    this.hasEnded ||= !this.mayHaveBody;
    const isWhole = this.hasEnded && !(this.trailers && this.mayHaveBody);
    if (isWhole && this.queuedBytes === 0) return stream.respond(fields, NO_BODY);
    if (isWhole) return stream.respond(fields, BODY);
    stream.once('wantTrailers', () => stream.sendTrailers(this.trailers ?? {}));
    stream.respond(fields, BODY_AND_TRAILERS);
  }

  private nextPiece(): Buffer {
    let piece = this.queue[0]!;
    if (piece.length <= PIECE_BYTES) this.queue.shift();
    else [piece, this.queue[0]] = [piece.subarray(0, PIECE_BYTES), piece.subarray(PIECE_BYTES)];
    this.queuedBytes -= piece.length;
    this.writtenBytes += piece.length;
    return piece;
  }

  private hearDrain(): void {
    if (this.hearsDrain) return;
    this.hearsDrain = true;
    this.stream.on('drain', () => {
      this.flush();
      if (!this.owesDrain || this.queuedBytes > 0 || this.hasEnded) return;
      this.owesDrain = false;
      this.owner.onDrain();
    });
  }
}
