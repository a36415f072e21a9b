import type { Socket } from 'node:net';

/** The start of HTTP/2's connection preface. No HTTP/1 request begins so, and nghttp2 checks the rest. */
const PREFACE = Buffer.from('PRI * HTTP/2.0');

type Serve = (socket: Socket) => void;

/** Tells HTTP/2 from HTTP/1 on connections without TLS, by their first bytes. */
export class PrefaceSniffer {
  /** When each connection came whose protocol is not known yet, oldest first. */
  private readonly undecided = new Map<Socket, number>();

  /** The server that gets the socket finds it paused, with all that was read put back. */
  sniff(socket: Socket, serveHttp2: Serve, serveHttp1: Serve): void {
    let seen: Buffer | undefined;
    const drop = () => {
      this.undecided.delete(socket);
      socket.destroy();
    };
    const onData = (chunk: Buffer) => {
      seen = seen ? Buffer.concat([seen, chunk]) : chunk;
      const length = Math.min(seen.length, PREFACE.length);
      const matches = PREFACE.compare(seen, 0, length, 0, length) === 0;
      if (matches && length < PREFACE.length) return;
      this.undecided.delete(socket);
      socket.pause().off('data', onData).off('end', drop).off('error', drop).off('close', drop).unshift(seen);
      (matches ? serveHttp2 : serveHttp1)(socket);
    };
    this.undecided.set(socket, performance.now());
    socket.on('data', onData).on('end', drop).on('error', drop).on('close', drop).resume();
  }

  /** Closes the connections that came before `timeMs` and have not shown their protocol. */
  closeOlderThan(timeMs: number): void {
    for (const [socket, cameAtMs] of this.undecided) {
      if (cameAtMs > timeMs) return;
      socket.destroy();
    }
  }
}
