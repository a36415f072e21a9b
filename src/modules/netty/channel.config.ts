import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, Choice, Int } from '../config/index.js';

const NETTY_ONLY = "it tunes Netty's internals, which Node does not have";
const WRITES_NOTHING = 'the listening socket writes nothing; see socketChannel';

class ChannelConfig {
  @Int({ min: 1, doc: "The kernel's receive buffer (SO_RCVBUF), in bytes. When absent, the system tunes it." })
  soRcvBuf?: number;

  @Bool({ doc: 'SO_REUSEADDR.', noEffect: 'Node always sets it' })
  soReuseAddr = true;

  @Int({ doc: 'The connect timeout, in ms.', noEffect: 'these sockets are accepted and never connect' })
  connectTimeoutMillis = 30_000;

  @Int({ doc: 'The most attempts of one write.', noEffect: NETTY_ONLY })
  writeSpinCount = 16;

  @Bool({ doc: 'Reads without being asked.', noEffect: NETTY_ONLY })
  autoRead = false;

  @Choice(['pooled', 'unpooled'], { doc: 'The buffer allocator.', noEffect: NETTY_ONLY })
  allocType = 'pooled';

  @Int({ doc: 'The size assumed for an unknown message, in bytes.', noEffect: NETTY_ONLY })
  messageSizeEstimator = 8;

  @Bool({ doc: "Runs a channel's handlers on one thread.", noEffect: NETTY_ONLY })
  singleEventExecutorPerGroup = true;
}

export class ServerSocketChannelConfig extends ChannelConfig {
  @Int({ min: 1, doc: 'The most connections that wait in the kernel to be accepted.' })
  soBackLog = 128;

  @Int({ doc: 'The high water mark, in bytes.', noEffect: WRITES_NOTHING })
  writeBufferHighWaterMark = 65_536;

  @Int({ doc: 'The low water mark, in bytes.', noEffect: WRITES_NOTHING })
  writeBufferLowWaterMark = 32_768;
}

export class SocketChannelConfig extends ChannelConfig implements ChecksItself {
  @Bool({ doc: 'Sends TCP keep-alive probes on a connection that has been idle for a minute.' })
  soKeepAlive = false;

  @Int({
    min: -1,
    max: 65_535,
    doc: 'Seconds for which a closed socket tries to deliver its data (SO_LINGER); 0 resets, -1 leaves it to the system.',
  })
  soLinger = -1;

  @Bool({ doc: "Sends small writes at once, by turning Nagle's algorithm off." })
  tcpNoDelay = true;

  @Int({ min: 1, doc: "The kernel's send buffer (SO_SNDBUF), in bytes. When absent, the system tunes it." })
  soSndBuf?: number;

  @Int({ max: 255, doc: 'The type-of-service octet, or the IPv6 traffic class.' })
  ipTos = 0;

  @Bool({ doc: 'Still answers a client that has shut down its sending side.' })
  allowHalfClosure = false;

  @Int({ min: 1, doc: 'The upstream is paused while this many bytes wait to be written to the client.' })
  writeBufferHighWaterMark = 65_536;

  @Int({ doc: 'The low water mark, in bytes.', noEffect: 'Node resumes a paused writer when its buffer is empty' })
  writeBufferLowWaterMark = 32_768;

  check(): KeyFinding[] {
    if (this.soLinger < 0) return [];
    const message =
      this.soLinger === 0
        ? '0 resets each connection on close, which can cut a response'
        : 'is set on each socket, but closing never waits for it: the kernel delivers the rest in the background';
    return [{ key: 'soLinger', message, warning: true }];
  }
}
