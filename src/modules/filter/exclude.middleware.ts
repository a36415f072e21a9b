import { Injectable } from '@nestjs/common';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { plainSpellings } from '../../core/paths/request-path.js';
import { compileAnt } from '../../core/patterns/ant-pattern.js';
import { ExcludeConfig } from './filter.config.js';

/** Answers excluded paths with an empty 200. Like a guard, it also covers the other spellings of those paths. */
@Injectable()
export class ExcludeMiddleware implements FilterMiddleware {
  readonly name = 'exclude';
  readonly enabled: boolean;
  private readonly isExcluded: (path: string) => boolean;

  constructor({ enabled, paths }: ExcludeConfig) {
    const patterns = enabled ? paths.map((pattern) => compileAnt(pattern)) : [];
    this.enabled = enabled;
    this.isExcluded = (path) => patterns.some((matches) => matches(path));
  }

  use({ path }: Exchange): Outcome {
    if (this.isExcluded(path) || plainSpellings(path).some(this.isExcluded)) return { status: 200 };
  }
}
