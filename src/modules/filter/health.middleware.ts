import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { HEALTH_PATHS, HealthConfig, healthPrefixes } from '../health/index.js';

/** Sends the paths of `shenyu.health` to the gateway's own endpoints. */
@Injectable()
export class HealthMiddleware implements FilterMiddleware {
  readonly name = 'health';
  readonly enabled: boolean;
  private readonly prefixes: readonly string[];
  private readonly probeRoots: readonly string[];

  constructor(config: HealthConfig) {
    this.enabled = config.enabled;
    this.prefixes = healthPrefixes(config);
    this.probeRoots = [...HEALTH_PATHS, ...config.paths];
  }

  use({ path }: Exchange): Outcome {
    for (const prefix of this.prefixes) if (path.startsWith(prefix)) return { internalPath: path };
  }

  /** Whether a prober may be asking for `path`, even while this filter is off. */
  looksLikeProbe(path: string): boolean {
    for (const root of this.probeRoots) if (path.startsWith(root)) return true;
    return false;
  }
}
