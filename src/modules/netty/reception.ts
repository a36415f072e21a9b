import type { Downstream } from '../proxy/index.js';
import type { AccessLog } from './access-log.js';
import type { Admission } from './admission.js';
import type { HttpDecoderConfig } from './head-limits.config.js';
import { emptyRefusal, type Refusal, refuse, TOO_MANY_CONNECTIONS } from './refusals.js';
import { statusOfBadHead } from './request-head.js';

/** What the HTTP/1 or HTTP/2 server has found out about a request while it parsed it. */
export interface ProtocolFindings {
  /** Its connection came past the connection limit. */
  readonly isOverflow: boolean;
  readonly needsHost: boolean;
  /** The status for a fault that only this protocol can have, or 0. */
  readonly faultStatus: number;
}

/** The steps between parsing a request and the proxy, which are the same for every protocol. */
export class Reception {
  constructor(
    private readonly headLimits: HttpDecoderConfig,
    readonly admission: Admission,
    private readonly accessLog: AccessLog | undefined,
    private readonly serve: (downstream: Downstream) => void,
  ) {}

  /** Why the request may not be served, judged by its connection and its head. */
  refusalOf(downstream: Downstream, { isOverflow, needsHost, faultStatus }: ProtocolFindings): Refusal | undefined {
    if (isOverflow && !this.admission.admitsPast('connections', downstream.target)) return TOO_MANY_CONNECTIONS;
    const status = faultStatus || statusOfBadHead(downstream, this.headLimits, needsHost);
    return status === 0 ? undefined : emptyRefusal(status);
  }

  /** Passes the request to the proxy or, given a refusal, logs that and sends it. */
  handle(downstream: Downstream, refusal: Refusal | undefined): void {
    if (!refusal) return this.serve(downstream);
    this.accessLog?.refused(downstream.peerAddress, refusal.status, downstream.method, downstream.target);
    refuse(downstream, refusal);
  }
}
