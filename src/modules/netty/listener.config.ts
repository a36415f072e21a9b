import { ConfigGroup, Int } from '../config/index.js';

@ConfigGroup('yugate.limits', 'Limits on clients.')
export class ListenerLimitsConfig {
  @Int({
    min: 1,
    doc: 'How many client connections one worker keeps open. A further one gets 503 and is closed, unless it carries a health probe.',
  })
  connections = 10_000;

  @Int({ min: 1, doc: 'How many requests one worker runs at once, not counting websockets. A further one gets 503.' })
  requests = 5000;

  @Int({
    min: 1,
    doc: "The time in ms that a client has for its TLS handshake, and again for a request's line and headers. A late request gets 408.",
  })
  headersTimeoutMs = 20_000;

  @Int({
    min: 1,
    doc: 'The longest time in ms for which a client may pause while it sends a request body. After that it gets 408.',
  })
  bodyStallMs = 60_000;

  @Int({
    min: 1,
    doc: 'The longest time in ms for which a client may leave a response unread. After that its connection is closed.',
  })
  readerStallMs = 60_000;

  @Int({ min: 1, doc: 'The time in ms after which a connection with no request is closed.' })
  idleTimeoutMs = 75_000;

  @Int({ min: 100, doc: 'A worker process that does not answer the primary for this many ms is replaced.' })
  workerStallMs = 20_000;
}
