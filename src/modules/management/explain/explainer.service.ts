import { Injectable } from '@nestjs/common';
import type { Fields } from '../../../core/model/fields.js';
import { LoadedConfig } from '../../config/loaded-config.js';
import { FilterOrder } from '../../filter/filter-order.js';
import { RequestPipeline } from '../../proxy/request-pipeline.js';
import { RecordStore } from '../../routing/record-store.js';
import { Router } from '../../routing/router.js';
import { ClusterBus, topic } from '../../runtime/cluster/cluster-bus.js';
import type { DormantRecords } from './dormant-records.js';
import { parseExplainRequest } from './explain-request.js';
import type { Explanation } from './explanation.js';

const DORMANT = topic<void, DormantRecords>('explain.dormant');
const FILTER_NAMES = new Map(Object.entries(FilterOrder).map(([name, order]) => [order, name]));

/** Explains on this worker's own filters and route table. Most of the code is loaded at the first question. */
@Injectable()
export class Explainer {
  constructor(
    private readonly config: LoadedConfig,
    private readonly pipeline: RequestPipeline,
    private readonly router: Router,
    private readonly bus: ClusterBus,
    store: RecordStore,
  ) {
    bus.onPrimary(DORMANT, async () => (await import('./dormant-records.js')).dormantRecords(store.merged()));
  }

  async explain(question: Fields): Promise<Explanation> {
    const request = parseExplainRequest(question);
    const { explain } = await import('./explain.js');
    const dormant = await this.bus.askPrimary(DORMANT, undefined);
    const filters = this.pipeline.filters
      .filter(({ order }) => order !== FilterOrder.ownPaths)
      .map(({ order, run }) => ({ name: FILTER_NAMES.get(order) ?? String(order), run }));
    const { table, generations } = this.router;
    const lease = generations.enter();
    try {
      return await explain(request, { config: this.config, filters, table, dormant });
    } finally {
      generations.leave(lease);
    }
  }
}
