import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { BasePath } from '../../core/paths/base-path.js';
import { FallbackConfig } from './filter.config.js';

/** Lets clients call the circuit breakers' fallback endpoints. */
@Injectable()
export class FallbackMiddleware implements FilterMiddleware {
  readonly name = 'fallback';
  readonly enabled: boolean;
  private readonly paths: readonly string[];

  constructor(
    config: FallbackConfig,
    private readonly basePath: BasePath,
  ) {
    this.enabled = config.enabled;
    this.paths = config.paths.map((path) => basePath.strip(path));
  }

  use({ path }: Exchange): Outcome {
    if (this.paths.includes(this.basePath.strip(path))) return { internalPath: path };
  }
}
