import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { BasePath } from '../../core/paths/base-path.js';
import { HEALTH_PATHS, HealthConfig, healthPrefixes, isProbePath } from '../health/index.js';

function startsWithAny(path: string, prefixes: readonly string[]): boolean {
  for (const prefix of prefixes) if (path.startsWith(prefix)) return true;
  return false;
}

/** Sends the paths of `shenyu.health` to the gateway's own endpoints. */
@Injectable()
export class HealthMiddleware implements FilterMiddleware {
  readonly name = 'health';
  readonly enabled: boolean;
  private readonly prefixes: readonly string[];
  private readonly probeRoots: readonly string[];

  constructor(
    config: HealthConfig,
    private readonly basePath: BasePath,
  ) {
    // ShenYu needs the base path written into these prefixes. Here they work with it and without.
    const strip = (prefix: string) => basePath.strip(prefix);
    this.enabled = config.enabled;
    this.prefixes = healthPrefixes(config).map(strip);
    this.probeRoots = [...HEALTH_PATHS, ...config.paths.map(strip)];
  }

  use({ path }: Exchange): Outcome {
    if (startsWithAny(this.basePath.strip(path), this.prefixes)) return { internalPath: path };
  }

  /** Whether this filter sends `path` to one of the health endpoints. */
  isProbe(path: string): boolean {
    const ownPath = this.basePath.strip(path);
    return this.enabled && isProbePath(ownPath) && startsWithAny(ownPath, this.prefixes);
  }

  /** Whether a prober may be asking for `path`, even while this filter is off. */
  looksLikeProbe(path: string): boolean {
    return startsWithAny(this.basePath.strip(path), this.probeRoots);
  }
}
