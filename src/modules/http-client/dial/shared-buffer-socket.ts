import { Socket, type SocketConstructorOpts, type TcpNetConnectOpts } from 'node:net';

const READ_BUFFER = Buffer.allocUnsafeSlow(64 * 1024);

/**
 * A TCP socket that reads into the one buffer that all of its kind share, so that a read allocates no memory and skips
 * the stream machinery. It emits no `data`, so it is of no use to `node:http`, TLS or a pipe.
 */
export class SharedBufferSocket extends Socket {
  /** Must copy what it keeps: the next read of any such socket overwrites the bytes. */
  reader: ((bytes: Buffer) => void) | undefined = undefined;

  constructor(options: TcpNetConnectOpts) {
    const callback = (size: number): boolean => {
      this.reader?.(READ_BUFFER.subarray(0, size));
      return true;
    };
    super({ ...options, onread: { buffer: READ_BUFFER, callback } } as SocketConstructorOpts);
  }
}
