import type { Socket } from 'node:net';
import { type Flushable, flushAtEndOfTurn } from '../../../common/process/end-of-turn.js';

/** Up to this size, joining bytes to the text around them is cheaper than a gathering write. */
const JOINED_BYTES = 4096;

/** Gathers what one turn of the event loop has for a socket, and sends it in one write. */
export class BatchedWriter implements Flushable {
  private text = '';
  private isScheduled = false;
  private isFinishing = false;

  constructor(
    private readonly socket: Socket,
    /** Hears that all which came before `finish` has been handed to the kernel. */
    private readonly owner: { onWritten(): void },
  ) {}

  /** One character for each byte. */
  addText(text: string): void {
    this.text += text;
    this.schedule();
  }

  addBytes(bytes: Buffer): void {
    if (bytes.length <= JOINED_BYTES) return this.addText(bytes.toString('latin1'));
    const { socket } = this;
    if (!socket.writable) return;
    if (socket.writableCorked === 0) socket.cork();
    this.writeText();
    socket.write(bytes);
    this.schedule();
  }

  /** False means that the socket is past its high water mark, and will emit `drain`. */
  hasRoom(): boolean {
    const { socket } = this;
    if (socket.writableLength + this.text.length < socket.writableHighWaterMark) return true;
    this.sendNow();
    return socket.writableLength < socket.writableHighWaterMark;
  }

  finish(): void {
    this.isFinishing = true;
    this.schedule();
  }

  sendNow(): void {
    this.writeText();
    if (this.socket.writableCorked > 0) this.socket.uncork();
  }

  flush(): void {
    this.isScheduled = false;
    this.sendNow();
    const { socket } = this;
    if (!this.isFinishing || !socket.writable) return;
    this.isFinishing = false;
    if (socket.writableLength === 0) this.owner.onWritten();
    else socket.write('', (error) => error ?? this.owner.onWritten());
  }

  private writeText(): void {
    if (this.text !== '' && this.socket.writable) this.socket.write(this.text, 'latin1');
    this.text = '';
  }

  private schedule(): void {
    if (!this.isScheduled) flushAtEndOfTurn(this);
    this.isScheduled = true;
  }
}
