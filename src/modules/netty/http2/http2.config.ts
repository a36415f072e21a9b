import { Bool, ConfigGroup, Int } from '../../config/index.js';

@ConfigGroup('server.http2', 'HTTP/2 for clients.')
export class Http2Config {
  @Bool({
    doc: 'Serves HTTP/2 beside HTTP/1.1: with TLS the client chooses it by ALPN, and without TLS by prior knowledge.',
  })
  enabled = false;
}

@ConfigGroup('yugate.limits.http2', "Limits on each of the clients' HTTP/2 connections.")
export class Http2LimitsConfig {
  @Int({ min: 1, max: 10_000, doc: 'The most streams that are open at once.' })
  concurrentStreams = 128;

  @Int({
    min: 65_535,
    max: 2 ** 24,
    doc: "The flow-control window of a stream: how many bytes of a request's body may be sent ahead of the upstream.",
  })
  streamWindowBytes = 262_144;

  // nghttp2 has a fixed limit of its own, a burst of 1000 and 33 a second, so higher values would have no effect.
  @Int({
    min: 1,
    max: 900,
    doc: 'How many streams may be reset in a burst. Past this, the connection is closed with GOAWAY and ENHANCE_YOUR_CALM.',
  })
  resetBurst = 500;

  @Int({ max: 33, doc: 'How many stream resets are added back to the `resetBurst` allowance each second.' })
  resetsPerSecond = 33;

  @Int({
    min: 1,
    max: 4096,
    doc: 'The megabytes of headers and unsent responses above which new streams are reset with ENHANCE_YOUR_CALM.',
  })
  sessionMemoryMb = 32;
}
