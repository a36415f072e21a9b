// A strict reader: whatever the gateway writes, on either side, must be well-formed HTTP/1.
import { show } from './show.js';

const REQUEST_LINE = /^([!#-'*+.^-`|~\w-]+) ([\x21-\x7e\x80-\xff]+) HTTP\/(1\.[01])$/;
const STATUS_LINE = /^HTTP\/(1\.[01]) (\d{3})(?: ([\t\x20-\x7e\x80-\xff]*))?$/;
const FIELD_LINE = /^([!#-'*+.^-`|~\w-]+):[ \t]*([\t\x20-\x7e\x80-\xff]*?)[ \t]*$/;
const CHUNK_LINE = /^([\da-f]+)(?:[ \t]*;[\t -~]*)?$/i;

export const valuesOf = (fields, name) =>
  fields.filter(([field]) => field.toLowerCase() === name).map(([, value]) => value);

/** One socket, with the messages that came over it. `fault` says why reading them stopped. */
export class Side {
  messages = [];
  received = '';
  tunnel = '';
  methods = [];
  closed = false;
  #pending = '';

  /** `onRequest` makes this the upstream's side. */
  constructor(socket, onRequest) {
    Object.assign(this, { socket, onRequest });
    const reader = this.#read();
    socket.setNoDelay(true).setEncoding('latin1');
    socket.on('data', (text) => {
      if (this.received.length < 65_536) this.received += text;
      this.#pending += text;
      try {
        reader.next();
      } catch (error) {
        this.fault = error.message;
      }
    });
    socket.on('error', ({ code }) => (this.error = code)).on('close', () => (this.closed = true));
    socket.on('end', () => {
      this.closed = true;
      const last = this.messages.at(-1);
      if (last?.framing !== 'close') return;
      // libuv reports a reset that follows data as a plain end. A write tells the two apart.
      if (socket.writable) socket.write('', (error) => (last.complete = !error));
      else last.complete = true;
    });
  }

  get role() {
    return this.onRequest ? 'upstream' : 'client';
  }

  get finals() {
    return this.messages.filter(({ complete }) => complete);
  }

  get hasLeftover() {
    return this.#pending !== '' || this.inHead || this.messages.some(({ complete }) => !complete);
  }

  *#line() {
    while (!this.#pending.includes('\n')) yield;
    const line = this.#pending.slice(0, this.#pending.indexOf('\n'));
    this.#pending = this.#pending.slice(line.length + 1);
    if (!line.endsWith('\r')) throw new Error(`a line ends in a bare LF: ${show(line)}`);
    return line.slice(0, -1);
  }

  *#match(pattern, what, line) {
    line ??= yield* this.#line();
    const match = pattern.exec(line);
    if (!match) throw new Error(`not ${what}: ${show(line)}`);
    return match.slice(1);
  }

  *#fields() {
    const fields = [];
    for (let line; (line = yield* this.#line()) !== '';) fields.push(yield* this.#match(FIELD_LINE, 'a field', line));
    return fields;
  }

  *#take(count, target, key) {
    while (count > 0) {
      while (this.#pending === '') yield;
      const piece = this.#pending.slice(0, count);
      this.#pending = this.#pending.slice(piece.length);
      target[key] += piece;
      count -= piece.length;
    }
  }

  *#head() {
    const start = yield* this.#match(this.onRequest ? REQUEST_LINE : STATUS_LINE, 'a start line');
    this.inHead = true;
    const fields = yield* this.#fields();
    this.inHead = false;
    const message = { fields, trailerFields: [], body: '', complete: false };
    if (this.onRequest) return { ...message, method: start[0], target: start[1], version: start[2] };
    return { ...message, version: start[0], status: Number(start[1]), reason: start[2] ?? '' };
  }

  #framingOf({ fields, status }) {
    const [lengths, codings] = [valuesOf(fields, 'content-length'), valuesOf(fields, 'transfer-encoding')];
    if (lengths.length + Math.min(codings.length, 1) > 1 || lengths.some((text) => !/^\d+$/.test(text))) {
      throw new Error(`ambiguous framing: ${show([...lengths, ...codings])}`);
    }
    if (status === 101) return 'tunnel';
    if (status === 204 || status === 304 || (status && this.methods[this.messages.length] === 'HEAD')) return 'none';
    if (/(^|[ ,])chunked$/i.test(codings.join())) return 'chunked';
    if (this.onRequest && codings.length > 0) throw new Error(`a request's last coding is not chunked: ${codings}`);
    return lengths.length > 0 ? 'length' : this.onRequest ? 'none' : 'close';
  }

  *#finalHead() {
    const interim = [];
    for (;;) {
      const message = yield* this.#head();
      const isInterim = message.status < 200 && message.status !== 101;
      if (!isInterim) return { ...message, framing: this.#framingOf(message), interim: interim.join() };
      interim.push(message.status);
    }
  }

  *#chunks(message) {
    for (;;) {
      const [digits] = yield* this.#match(CHUNK_LINE, 'a chunk size');
      const size = parseInt(digits, 16);
      if (size === 0) break;
      yield* this.#take(size, message, 'body');
      yield* this.#match(/^$/, 'the end of a chunk');
    }
    message.trailerFields = yield* this.#fields();
  }

  *#body(message) {
    const [length] = valuesOf(message.fields, 'content-length');
    if (message.framing === 'close') yield* this.#take(Infinity, message, 'body');
    if (message.framing === 'length') yield* this.#take(Number(length), message, 'body');
    if (message.framing === 'chunked') yield* this.#chunks(message);
  }

  *#read() {
    for (;;) {
      const message = yield* this.#finalHead();
      this.messages.push(message);
      this.onRequest?.(this, message);
      yield* this.#body(message);
      message.complete = true;
      // By the time more bytes come, the upstream's script has or has not switched protocols.
      while (this.onRequest && this.#pending === '') yield;
      if (message.framing === 'tunnel' || this.switched) yield* this.#take(Infinity, this, 'tunnel');
    }
  }
}
