import { readSync } from 'node:fs';
import type { Socket } from 'node:net';
import { handleOf } from '../../../common/process/socket-handle.js';

type WriteCallback = (error?: Error | null) => void;

const SCRATCH = Buffer.alloc(1);
const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

/** The reset that the kernel still holds for a socket. One more read brings it out. */
function unreadReset(socket: Socket): Error | undefined {
  const fd = handleOf(socket)?.fd ?? -1;
  try {
    if (fd >= 0) readSync(fd, SCRATCH);
  } catch (error) {
    if (codeOf(error) === 'ECONNRESET') return error as Error;
  }
  return undefined;
}

/**
 * Has a connected socket report what its peer did in the order that it happened: first all the bytes, then the close or
 * the reset. Node departs from that in two ways.
 *
 * - It destroys a socket whose write fails, with the input unread. An upstream that refuses an upload and closes would
 *   lose its reply. Here such a write stays pending until the input has been read.
 * - When a reset arrives together with the last bytes, libuv reports a clean end, which would make half of a body that
 *   has no length look whole. Here that is the error that it would have been a moment later.
 */
export function reportCloseInOrder(socket: Socket): void {
  const write = socket._write.bind(socket);
  const writev = socket._writev!.bind(socket);
  const push = socket.push.bind(socket);
  /** A stream has one write under way at a time. */
  let onWritten: WriteCallback;
  let writeError: Error | undefined;

  const afterWrite: WriteCallback = (error) => {
    const isPeerGone = error && (codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET');
    if (!isPeerGone || socket.readableEnded || socket.destroyed) return onWritten(error);
    writeError = error;
    const report = () => {
      socket.off('end', report).off('close', report);
      // The other listeners must see the end before the failed write destroys the socket.
      process.nextTick(onWritten, error);
    };
    socket.on('end', report).on('close', report);
  };
  socket._write = (chunk, encoding, callback) => {
    onWritten = callback;
    write(chunk, encoding, afterWrite);
  };
  socket._writev = (chunks, callback) => {
    onWritten = callback;
    writev(chunks, afterWrite);
  };

  let reset: Error | undefined;
  const failOnceRead = () => socket.readableLength === 0 && socket.destroy(reset);
  socket.push = (chunk: unknown, encoding) => {
    if (chunk !== null) return push(chunk, encoding);
    // The kernel reports a reset once, to a write or to a read. EPIPE means that a clean close came before it.
    reset ??= writeError && codeOf(writeError) === 'ECONNRESET' ? writeError : unreadReset(socket);
    if (reset === undefined) return push(null);
    if (!failOnceRead()) socket.on('data', failOnceRead);
    return false;
  };
}
