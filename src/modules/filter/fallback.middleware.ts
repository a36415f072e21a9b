import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { FallbackConfig } from './filter.config.js';

/** Lets clients call the circuit breakers' fallback endpoints. */
@Injectable()
export class FallbackMiddleware implements FilterMiddleware {
  readonly name = 'fallback';
  readonly enabled: boolean;

  constructor(private readonly config: FallbackConfig) {
    this.enabled = config.enabled;
  }

  use({ path }: Exchange): Outcome {
    if (this.config.paths.includes(path)) return { internalPath: path };
  }
}
