import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { BasePath } from '../../core/paths/base-path.js';
import { HealthMiddleware } from './health.middleware.js';

/**
 * Answers paths outside `spring.webflux.base-path` with an empty 404, as Spring does. It takes nothing off the paths
 * inside, because ShenYu's selectors and upstreams see the whole path too.
 */
@Injectable()
export class BasePathMiddleware implements FilterMiddleware {
  readonly name = 'base-path';
  readonly enabled: boolean;

  constructor(
    private readonly basePath: BasePath,
    private readonly health: HealthMiddleware,
  ) {
    this.enabled = basePath.path !== '';
  }

  use({ path }: Exchange): Outcome {
    // The image's health check and the Kubernetes probes cannot know the base path.
    if (!this.basePath.contains(path) && !this.health.isProbe(path)) return { status: 404 };
  }
}
