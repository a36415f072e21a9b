import { Injectable } from '@nestjs/common';
import type { Fields } from '../../../core/model/fields.js';
import { RecordStore, Router } from '../../routing/index.js';
import { ClusterBus, topic } from '../../runtime/index.js';
import { type DormantRecords, dormantRecords } from './dormant-records.js';
import { DryRun } from './dry-run.service.js';
import { parseExplainRequest } from './explain-request.js';
import type { Explanation } from './explanation.js';

const DORMANT = topic<void, DormantRecords>('explain.dormant');

/** Explains a request on this worker's current route table. */
@Injectable()
export class Explainer {
  constructor(
    private readonly dryRun: DryRun,
    private readonly router: Router,
    private readonly bus: ClusterBus,
    store: RecordStore,
  ) {
    bus.onPrimary(DORMANT, () => dormantRecords(store.merged()));
  }

  async explain(question: Fields): Promise<Explanation> {
    const request = parseExplainRequest(question);
    const dormant = await this.bus.askPrimary(DORMANT, undefined);
    const { table, generations } = this.router;
    const lease = generations.enter();
    try {
      return await this.dryRun.explain(request, { table, dormant });
    } finally {
      generations.leave(lease);
    }
  }
}
