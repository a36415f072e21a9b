import { ConfigGroup, Int } from '../config/index.js';

@ConfigGroup('yugate.limits', 'Limits on clients.')
export class ListenerLimitsConfig {
  @Int({
    min: 1,
    doc: 'The most open client connections of one worker; another is answered 503 and closed, unless it is a probe.',
  })
  connections = 10_000;

  @Int({ min: 1, doc: 'The most running requests of one worker, websockets apart; another is answered 503.' })
  requests = 5000;

  @Int({ min: 1, doc: "The time in ms for a TLS handshake, and for a request's line and headers; past it, 408." })
  headersTimeoutMs = 20_000;

  @Int({ min: 1, doc: 'The longest silence in ms within a request body; past it, 408.' })
  bodyStallMs = 60_000;

  @Int({ min: 1, doc: 'The longest time in ms for which a client may read nothing of what waits for it.' })
  readerStallMs = 60_000;

  @Int({ min: 1, doc: 'The time in ms after which a connection with no request is closed.' })
  idleTimeoutMs = 75_000;

  @Int({ min: 100, doc: 'A worker process that does not answer the primary for this many ms is replaced.' })
  workerStallMs = 20_000;
}

@ConfigGroup('yugate.drain', 'How the gateway stops.')
export class DrainConfig {
  @Int({ doc: 'After SIGTERM, the time in ms for which readiness is down while new requests are still served.' })
  delayMs = 5000;

  @Int({
    doc: 'After the delay, the time in ms that running requests and websockets have to finish. Plugins have what is left to dispose.',
  })
  timeoutMs = 20_000;
}
