import type { Logger } from '../../../core/plugin/logger.js';
import type { ListenerLimitsConfig } from '../listener.config.js';
import { QUIET_GRACE_MS, startSweeping } from '../sweep.js';
import type { ConnectionWait, Http2Connection } from './http2-connection.js';
import type { StreamWait } from './http2-downstream.js';
import { PrefaceSniffer } from './preface-sniffer.js';

/** The time for a client to follow a GOAWAY. Closing first could reset the connection while it still reads. */
const CLOSE_GRACE_MS = 5000;
/** The time before an upload that has its answer is reset. curl 7 loses an answer that a reset follows at once. */
const UNWANTED_BODY_MS = 1000;
/** Frames leave within a turn of the event loop, unless their stream or session is dead. */
const STUCK_OUTPUT_MS = 1000;
const PING_AFTER_MS = 10_000;

/** Looks at every connection and stream now and then, and ends those of slow clients, so that none needs a timer. */
export class Sweeper {
  readonly connections = new Set<Http2Connection>();
  readonly sniffer = new PrefaceSniffer();
  private readonly limitsMs: Record<ConnectionWait | StreamWait, number>;
  private readonly timer: NodeJS.Timeout;

  constructor(
    limits: ListenerLimitsConfig,
    private readonly log: Logger,
  ) {
    const { headersTimeoutMs, bodyStallMs, readerStallMs, idleTimeoutMs } = limits;
    this.limitsMs = {
      firstRequest: headersTimeoutMs,
      body: bodyStallMs,
      unwantedBody: UNWANTED_BODY_MS,
      reader: readerStallMs,
      idle: idleTimeoutMs,
      close: CLOSE_GRACE_MS,
      lostEnd: STUCK_OUTPUT_MS,
      streams: PING_AFTER_MS,
      output: STUCK_OUTPUT_MS,
    };
    this.timer = startSweeping([headersTimeoutMs, bodyStallMs, readerStallMs, idleTimeoutMs], () => this.sweep());
  }

  closeQuietOnes(): void {
    this.limitsMs.firstRequest = QUIET_GRACE_MS;
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private sweep(): void {
    const { limitsMs, log } = this;
    const nowMs = performance.now();
    this.sniffer.closeOlderThan(nowMs - limitsMs.firstRequest);
    for (const connection of this.connections) {
      const peer = connection.peerAddress;
      for (const stream of connection.streams) {
        const wait = stream.endIfOverdue(nowMs, limitsMs);
        if (wait) log.debug('ending a stream at its time limit', { wait, peer });
      }
      const wait = connection.endIfOverdue(nowMs, limitsMs);
      if (wait) log.debug('closing a connection at its time limit', { wait, peer });
    }
  }
}
