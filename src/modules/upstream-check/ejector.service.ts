import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Endpoint } from '../../core/upstream/endpoint.js';
import { GatewayEvents, Log } from '../runtime/index.js';
import { downAlert } from './down-alert.js';
import { UpstreamCheckExtras } from './upstream-check.config.js';

/** In each worker: ejects an upstream that its calls cannot reach. A route with no other upstream goes on using it. */
@Injectable()
export class Ejector implements OnModuleInit {
  constructor(
    private readonly config: UpstreamCheckExtras,
    private readonly events: GatewayEvents,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    if (this.config.ejectAfterFailures > 0)
      this.events.on('connectionFailed', (endpoint) => this.ejectIfFailing(endpoint));
  }

  /** Only a reply clears the count, so after an ejection one more failure starts the next. */
  private ejectIfFailing(endpoint: Endpoint): void {
    const { ejectAfterFailures, ejectMs } = this.config;
    const { origin, failuresInARow } = endpoint;
    if (failuresInARow < ejectAfterFailures || endpoint.ejectedUntil !== 0) return;
    endpoint.ejectedUntil = Date.now() + ejectMs;
    setTimeout(() => (endpoint.ejectedUntil = 0), ejectMs).unref();
    this.log.warn('an upstream is ejected', { upstream: origin, failuresInARow, ejectMs });
    if (failuresInARow === ejectAfterFailures) {
      this.events.emit('alert', downAlert(origin, `${failuresInARow} connections in a row failed`));
    }
  }
}
