import type { Server, Socket } from 'node:net';
import { cFunction } from '../../../common/process/libc.js';
import { handleOf, type SocketHandle } from '../../../common/process/socket-handle.js';
import type { Channels } from '../netty.config.js';

/** A level and a name. */
type Option = readonly [number, number];
type OptionName = 'soRcvBuf' | 'soSndBuf' | 'soLinger' | 'ipTos' | 'trafficClass';

const OPTIONS: Partial<Record<NodeJS.Platform, Record<OptionName, Option>>> = {
  linux: { soRcvBuf: [1, 8], soSndBuf: [1, 7], soLinger: [1, 13], ipTos: [0, 1], trafficClass: [41, 67] },
  darwin: {
    soRcvBuf: [0xffff, 0x1002],
    soSndBuf: [0xffff, 0x1001],
    soLinger: [0xffff, 0x1080],
    ipTos: [0, 3],
    trafficClass: [41, 36],
  },
};

type Wanted = [name: OptionName, value: Int32Array][];

const NO_LINGER = Int32Array.of(0, 0);
const KEEP_ALIVE_IDLE_MS = 60_000;

const ifSet = (name: OptionName, value: number | undefined): Wanted => (value ? [[name, Int32Array.of(value)]] : []);

/** The options of `shenyu.netty.http`, on real sockets. Those that Node has no call for go through `setsockopt`. */
export class SocketOptions {
  /** The keys that are set and cannot take effect here. */
  readonly unsupported: string[];
  private readonly ofServer: Wanted;
  private readonly ofClient: Wanted;
  private readonly setsockopt: ReturnType<typeof cFunction>;

  constructor(private readonly channels: Channels) {
    const { soRcvBuf, soSndBuf, soLinger, ipTos } = channels.socketChannel;
    this.ofServer = ifSet('soRcvBuf', channels.serverSocketChannel.soRcvBuf);
    this.ofClient = [...ifSet('soRcvBuf', soRcvBuf), ...ifSet('soSndBuf', soSndBuf), ...ifSet('ipTos', ipTos)];
    if (soLinger >= 0) this.ofClient.push(['soLinger', Int32Array.of(1, soLinger)]);
    const keys = [...new Set([...this.ofServer, ...this.ofClient].map(([name]) => name))];
    // A dual-stack socket takes both; on an IPv4 one this call fails, harmlessly.
    this.ofClient.push(...ifSet('trafficClass', ipTos));
    const needed = keys.length > 0 && process.platform in OPTIONS;
    this.setsockopt = needed ? cFunction('int setsockopt(int, int, int, const void *, unsigned int)') : undefined;
    this.unsupported = this.setsockopt ? [] : keys;
  }

  applyToServer(server: Server): void {
    for (const [name, value] of this.ofServer) this.set(handleOf(server), name, value);
  }

  applyToClient(socket: Socket): void {
    const { tcpNoDelay, soKeepAlive, soLinger } = this.channels.socketChannel;
    const handle = handleOf(socket);
    if (tcpNoDelay) socket.setNoDelay(true);
    if (soKeepAlive) socket.setKeepAlive(true, KEEP_ALIVE_IDLE_MS);
    for (const [name, value] of this.ofClient) this.set(handle, name, value);
    if (soLinger > 0 && handle) this.neverWaitInClose(handle);
  }

  /** `close` on a lingering socket blocks, so one client that reads nothing would hold up all the others. */
  private neverWaitInClose(handle: SocketHandle): void {
    const close = handle.close.bind(handle);
    handle.close = (callback) => {
      this.set(handle, 'soLinger', NO_LINGER);
      close(callback);
    };
  }

  private set(handle: SocketHandle | undefined, name: OptionName, value: Int32Array): void {
    const option = OPTIONS[process.platform]?.[name];
    if (handle && option) this.setsockopt?.(handle.fd, ...option, value, value.byteLength);
  }
}
