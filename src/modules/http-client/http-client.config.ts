import { Bool, Choice, ConfigGroup, Int, Section, Size, Text } from '../config/index.js';
import { ForwardProxyConfig } from './dial/forward-proxy.config.js';
import { SslConfig } from './dial/ssl.config.js';
import { PoolConfig } from './pool/pool.config.js';

const NO_THREADS = 'upstream calls run on the event loop of each worker';
const WHEN_SET = 'Off unless set.';

class ThreadPoolConfig {
  @Text({ doc: "The name of the client's threads.", noEffect: NO_THREADS })
  prefix?: string;

  @Int({ doc: "The number of the client's selector threads.", noEffect: NO_THREADS })
  selectCount?: number;

  @Int({ doc: "The number of the client's worker threads.", noEffect: NO_THREADS })
  workerCount?: number;

  @Bool({ doc: "Whether the client's threads are daemons.", noEffect: NO_THREADS })
  daemon?: boolean;
}

@ConfigGroup('shenyu.httpclient', 'The client that calls upstreams.')
export class HttpClientConfig {
  @Choice(['webClient', 'netty'], {
    doc: "`netty` is Yugate's own client, the faster one; `webClient` is http-proxy-middleware.",
  })
  strategy: 'webClient' | 'netty' = 'webClient';

  @Int({ doc: 'Milliseconds to get a connection, DNS and the forward proxy included; 0 is no limit.' })
  connectTimeout = 45_000;

  @Int({ doc: 'Milliseconds to wait for response headers, where the rule has no `timeout`.' })
  responseTimeout = 3000;

  @Int({ doc: `Milliseconds that a response body may go without a byte. ${WHEN_SET}` })
  readerIdleTime?: number;

  @Int({ doc: `Milliseconds that a request body may go without a byte, whichever side stalls. ${WHEN_SET}` })
  writerIdleTime?: number;

  @Int({ doc: `Milliseconds without a byte in either direction while a body is under way. ${WHEN_SET}` })
  allIdleTime?: number;

  @Int({ doc: `Milliseconds to wait for the next piece of a response body. ${WHEN_SET}` })
  readTimeout?: number;

  @Int({ doc: `Milliseconds to wait for the upstream to take the next piece of a request body. ${WHEN_SET}` })
  writeTimeout?: number;

  @Bool({ doc: 'Logs the head of each upstream request and response, with credentials masked.' })
  wiretap = false;

  @Bool({
    doc: 'When true, upstream connections are reused for every request. When false, they are reused only for a client that sent `Connection: keep-alive`.',
  })
  keepAlive = false;

  @Int({ doc: 'Megabytes of a body that the client may hold.', noEffect: 'both strategies stream bodies' })
  maxInMemorySize?: number;

  @Section(PoolConfig, { doc: 'The connection pool.' })
  pool = new PoolConfig();

  @Section(ForwardProxyConfig, { doc: 'A forward proxy for upstream calls.' })
  proxy = new ForwardProxyConfig();

  @Section(SslConfig, { doc: 'TLS to upstreams.' })
  ssl = new SslConfig();

  @Section(ThreadPoolConfig, { doc: "The client's threads." })
  threadPool = new ThreadPoolConfig();
}

@ConfigGroup('yugate.limits', 'Limits past which the gateway refuses at once.')
export class UpstreamLimitsConfig {
  @Int({ doc: "How many requests may wait for a connection from one upstream's `FIXED` pool, in each worker." })
  waitingRequests = 1024;

  @Size({ doc: "The largest size of an upstream's response headers, in bytes." })
  responseHeaderBytes = 65_536;
}

@ConfigGroup('shenyu.ribbon', 'How often lists of servers are refreshed.')
export class RibbonConfig {
  @Int({ min: 1, doc: "Milliseconds between look-ups of an upstream's name in DNS, and of a service in Eureka." })
  serverListRefreshInterval = 10_000;
}

const TUNNEL = 'websockets are relayed as bytes, so frames of any size and pings pass unchanged';

@ConfigGroup('shenyu.websocket', 'The websocket relay.')
export class WebsocketConfig {
  @Int({ doc: 'Megabytes of the largest frame.', noEffect: TUNNEL })
  maxFramePayloadSize?: number;

  @Bool({ doc: "Relays an upstream's pings to the client.", noEffect: TUNNEL })
  enableProxyPing?: boolean;
}
