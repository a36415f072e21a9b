import type { Socket } from 'node:net';

const HANDSHAKE_RECORD = 22;
const RECORD_HEAD_BYTES = 5;
const CLIENT_HELLO = 1;
const MESSAGE_HEAD_BYTES = 4;
const VERSION_AND_RANDOM_BYTES = 34;
const SERVER_NAME_EXTENSION = 0;
/** A real hello takes about 2 KiB, in one record. */
const MAX_HELLO_BYTES = 32 * 1024;
const MAX_RECORDS = 64;

export type Hello = { readonly serverName: string | undefined } | 'incomplete' | 'invalid';

/** Reads TLS's fields that begin with their length. Throws a `RangeError` at one that overruns the bytes. */
class Fields {
  constructor(private bytes: Buffer) {}

  get isEmpty(): boolean {
    return this.bytes.length === 0;
  }

  take(count: number): Buffer {
    if (count > this.bytes.length) throw new RangeError('the field is cut short');
    const taken = this.bytes.subarray(0, count);
    this.bytes = this.bytes.subarray(count);
    return taken;
  }

  number(width: number): number {
    return this.take(width).readUIntBE(0, width);
  }

  vector(width: number): Buffer {
    return this.take(this.number(width));
  }
}

/** The layout is that of RFC 8446, section 4.1.2, and of RFC 6066, section 3. */
function serverNameIn(body: Buffer): string | undefined {
  const hello = new Fields(body);
  hello.take(VERSION_AND_RANDOM_BYTES);
  // The session's id, the cipher suites and the compression methods.
  for (const width of [1, 2, 1]) hello.vector(width);
  if (hello.isEmpty) return undefined;
  const extensions = new Fields(hello.vector(2));
  while (!extensions.isEmpty) {
    const type = extensions.number(2);
    const content = extensions.vector(2);
    if (type !== SERVER_NAME_EXTENSION) continue;
    const names = new Fields(new Fields(content).vector(2));
    // The name's type, of which there is only one.
    names.take(1);
    return names.vector(2).toString('latin1');
  }
  return undefined;
}

/** Finds the host name in the first bytes of a connection. The hello may be spread over several records. */
export function parseHello(bytes: Buffer): Hello {
  const fragments: Buffer[] = [];
  let length = 0;
  let offset = 0;
  for (let records = 0; records < MAX_RECORDS; records++) {
    if (offset < bytes.length && bytes[offset] !== HANDSHAKE_RECORD) return 'invalid';
    const start = offset + RECORD_HEAD_BYTES;
    if (start > bytes.length) return 'incomplete';
    offset = start + bytes.readUInt16BE(start - 2);
    if (offset > MAX_HELLO_BYTES) return 'invalid';
    if (offset > bytes.length) return 'incomplete';
    fragments.push(bytes.subarray(start, offset));
    length += offset - start;
    if (length < MESSAGE_HEAD_BYTES) continue;
    const head = Buffer.concat(fragments, MESSAGE_HEAD_BYTES);
    const end = MESSAGE_HEAD_BYTES + head.readUIntBE(1, 3);
    if (head[0] !== CLIENT_HELLO || end > MAX_HELLO_BYTES) return 'invalid';
    if (length < end) continue;
    try {
      return { serverName: serverNameIn(Buffer.concat(fragments, end).subarray(MESSAGE_HEAD_BYTES)) };
    } catch {
      return 'invalid';
    }
  }
  return 'invalid';
}

/**
 * Calls back with the name that a client asks for, and leaves its bytes on the socket for the handshake. A client that
 * sends something else, or takes more than `timeoutMs`, is closed.
 */
export function peekServerName(socket: Socket, timeoutMs: number, onName: (name: string | undefined) => void): void {
  let bytes = Buffer.alloc(0);
  const close = () => void socket.destroy();
  const timer = setTimeout(close, timeoutMs);
  const stopTimer = () => clearTimeout(timer);

  function onData(chunk: Buffer): void {
    bytes = Buffer.concat([bytes, chunk]);
    const hello = parseHello(bytes);
    if (hello === 'incomplete') return;
    if (hello === 'invalid') return close();
    stopTimer();
    socket.pause().off('data', onData).off('end', close).off('close', stopTimer).unshift(bytes);
    // The listener for errors stays, and would keep these bytes alive for as long as the connection.
    bytes = Buffer.alloc(0);
    onName(hello.serverName);
  }
  socket.on('data', onData).on('end', close).on('error', close).on('close', stopTimer).resume();
}
