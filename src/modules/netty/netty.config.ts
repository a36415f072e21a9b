import { Bool, ConfigGroup, Int, Section } from '../config/index.js';
import { ServerSocketChannelConfig, SocketChannelConfig } from './channel.config.js';

const MAX_HEAD_BYTES = 2 ** 24;

export class HttpDecoderConfig {
  @Int({ min: 16, max: MAX_HEAD_BYTES, doc: 'The longest request line, in bytes; past it, 414.' })
  maxInitialLineLength = 4096;

  @Int({ min: 16, max: MAX_HEAD_BYTES, doc: 'The most bytes of request headers; past it, 431.' })
  maxHeaderSize = 8192;

  @Int({ doc: 'The largest piece of a body, in bytes.', noEffect: 'a body is passed on in the pieces that arrive' })
  maxChunkSize = 8192;
}

@ConfigGroup('shenyu.netty.http', 'The listener and its worker processes.')
export class NettyConfig {
  @Bool({ doc: 'False ignores `serverSocketChannel` and `socketChannel`.' })
  webServerFactoryEnabled = true;

  @Int({ doc: 'The number of threads that accept.', noEffect: 'one process accepts every connection' })
  selectCount = 1;

  @Int({ min: 1, doc: 'The number of processes that serve traffic, capped at the CPUs available.' })
  workerCount = 4;

  @Bool({ doc: 'Logs one entry for each request.' })
  accessLog = false;

  @Section(ServerSocketChannelConfig, { doc: 'Options of the listening socket.' })
  serverSocketChannel = new ServerSocketChannelConfig();

  @Section(SocketChannelConfig, { doc: "Options of each client's socket." })
  socketChannel = new SocketChannelConfig();

  @Section(HttpDecoderConfig, { doc: "Limits on a request's head." })
  httpDecoder = new HttpDecoderConfig();
}

export type Channels = Pick<NettyConfig, 'serverSocketChannel' | 'socketChannel'>;

/** The socket options that are in force. */
export const channelsOf = (config: NettyConfig): Channels =>
  config.webServerFactoryEnabled ? config : new NettyConfig();
