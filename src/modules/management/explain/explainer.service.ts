import { Injectable } from '@nestjs/common';
import type { Fields } from '../../../core/model/fields.js';
import { waitForWorkers } from '../../metrics/index.js';
import { RecordStore, Router } from '../../routing/index.js';
import { ClusterBus, topic } from '../../runtime/index.js';
import { type Troubles, UpstreamStatus } from '../../upstream-check/index.js';
import { type DormantRecords, dormantRecords } from './dormant-records.js';
import { DryRun } from './dry-run.service.js';
import { parseExplainRequest } from './explain-request.js';
import type { Explanation } from './explanation.js';

/** What only the primary knows. */
const BACKGROUND = topic<void, { dormant: DormantRecords; troubles: Troubles }>('explain.background');

/** Explains a request on this worker's current route table. */
@Injectable()
export class Explainer {
  constructor(
    private readonly dryRun: DryRun,
    private readonly router: Router,
    private readonly bus: ClusterBus,
    store: RecordStore,
    upstreams: UpstreamStatus,
  ) {
    bus.onPrimary(BACKGROUND, async () => ({
      dormant: dormantRecords(store.merged()),
      // A stuck worker costs the explanation its reasons for dead upstreams, and no more.
      troubles: (await waitForWorkers(upstreams.troubles())) ?? new Map(),
    }));
  }

  async explain(question: Fields): Promise<Explanation> {
    const request = parseExplainRequest(question);
    const background = await this.bus.askPrimary(BACKGROUND, undefined);
    const { table, generations } = this.router;
    const lease = generations.enter();
    try {
      return await this.dryRun.explain(request, { table, ...background });
    } finally {
      generations.leave(lease);
    }
  }
}
