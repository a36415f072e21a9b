import { Bool, ConfigGroup, Int, Section } from '../config/index.js';
import { ServerSocketChannelConfig, SocketChannelConfig } from './channel.config.js';
import { HttpDecoderConfig } from './head-limits.config.js';

@ConfigGroup('shenyu.netty.http', 'The listener and its worker processes.')
export class NettyConfig {
  @Bool({ doc: 'When false, the options under `serverSocketChannel` and `socketChannel` are ignored.' })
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

  @Section(HttpDecoderConfig, { doc: "Limits on a request's line and headers." })
  httpDecoder = new HttpDecoderConfig();
}

export type Channels = Pick<NettyConfig, 'serverSocketChannel' | 'socketChannel'>;

/** The socket options that are in force. */
export const channelsOf = (config: NettyConfig): Channels =>
  config.webServerFactoryEnabled ? config : new NettyConfig();
