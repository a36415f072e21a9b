import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import { RequestPipeline } from '../proxy/request-pipeline.js';
import { GatewayEvents } from '../runtime/gateway-events.js';
import { errorAlert } from '../runtime/error-alert.js';
import { FilterOrder } from './filter-order.js';
import { LocalKey } from '../local/local-key.js';

type PathTest = (path: string) => boolean;

/** The gate that takes management paths out of the proxied traffic, and checks the key before any routing. */
@Injectable()
export class OwnPaths {
  private readonly claims: { test: PathTest; keyed: boolean }[] = [];

  constructor(
    private readonly key: LocalKey,
    private readonly pipeline: RequestPipeline,
    private readonly events: GatewayEvents,
  ) {}

  /** Sends these paths to Nest's controllers, if a key is configured. A claim without `keyed` wins over a keyed one. */
  claim(test: PathTest, { keyed }: { keyed: boolean }): void {
    if (this.key.isSet) this.add(test, keyed);
  }

  /** A keyed claim that holds even when no key is configured. Every call is then refused. */
  reserve(test: PathTest): void {
    this.add(test, true);
  }

  private add(test: PathTest, keyed: boolean): void {
    if (this.claims.length === 0) this.pipeline.useFilter(FilterOrder.ownPaths, (exchange) => this.gate(exchange));
    if (keyed) this.claims.push({ test, keyed });
    else this.claims.unshift({ test, keyed });
  }

  private gate({ path, headers }: Exchange): Outcome {
    for (const { test, keyed } of this.claims) {
      if (!test(path)) continue;
      const refusal = keyed ? this.key.refusalOf(headers.get('localkey')) : undefined;
      if (refusal) this.events.emit('alert', errorAlert(refusal));
      return refusal ?? { internalPath: path };
    }
  }
}
