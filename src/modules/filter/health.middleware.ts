import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { HealthConfig, healthPrefixes } from '../health/index.js';

/** Sends the paths of `shenyu.health` to the gateway's own endpoints. */
@Injectable()
export class HealthMiddleware implements FilterMiddleware {
  readonly name = 'health';
  readonly enabled: boolean;
  private readonly prefixes: readonly string[];

  constructor(config: HealthConfig) {
    this.enabled = config.enabled;
    this.prefixes = healthPrefixes(config);
  }

  use({ path }: Exchange): Outcome {
    for (const prefix of this.prefixes) if (path.startsWith(prefix)) return { internalPath: path };
  }
}
