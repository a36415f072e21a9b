import type { Socket } from 'node:net';
import { HeaderList } from '../../../core/exchange/header-list.js';
import type { UpgradeListener } from '../http-client.js';
import type { ConnectionOwner } from '../pool/connection.js';
import { DirectConnection } from './http1/direct-connection.js';
import type { ConnectionOption } from './http1/request-writer.js';
import type { ResponseHead } from './http1/response-head.js';

const NO_POOL: ConnectionOwner = { release: (connection) => connection.close(), restart() {} };

/** A websocket handshake on a connection of its own, under either strategy. */
export class UpgradeConnection extends DirectConnection {
  /** The headers of the 101. */
  private acceptance: string[] | undefined = undefined;

  constructor(
    socket: Socket,
    maxHeadBytes: number,
    private readonly listener: UpgradeListener,
  ) {
    super(socket, NO_POOL, maxHeadBytes);
  }

  override onHead(head: ResponseHead): void {
    if (head.status !== 101) return super.onHead(head);
    const protocols = new HeaderList(head.headers).getAll('upgrade').join();
    if (protocols.toLowerCase() === 'websocket') this.acceptance = head.headers;
    else this.call?.break(new Error('the upstream switched to a protocol other than websocket'));
  }

  protected override optionFor(): ConnectionOption {
    return 'upgrade';
  }

  protected override endReply(bytes: Buffer, used: number): void {
    const { acceptance, call, socket } = this;
    if (acceptance === undefined) return super.endReply(bytes, used);
    this.detach();
    if (used < bytes.length) socket.unshift(bytes.subarray(used));
    if (call?.handOver()) this.listener.onUpgrade(acceptance, socket);
  }
}
