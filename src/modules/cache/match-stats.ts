import { Injectable } from '@nestjs/common';
import type { LookupCounts } from '../../core/matching/match-cache.js';

/** Lookups in this process's L1 caches. */
@Injectable()
export class MatchStats {
  readonly selector: LookupCounts = { hits: 0, misses: 0 };
  readonly rule: LookupCounts = { hits: 0, misses: 0 };
}
