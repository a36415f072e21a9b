import { Module, type OnModuleInit } from '@nestjs/common';
import { LocalKey, LocalKeyModule } from '../local/index.js';
import { TrafficModule } from '../metrics/index.js';
import { ProxyModule } from '../proxy/index.js';
import { RoutesFileModule } from '../routes-file/index.js';
import { RoutingModule } from '../routing/index.js';
import { ClusterBus, Log } from '../runtime/index.js';
import { UpstreamCheckModule } from '../upstream-check/index.js';
import { Activity } from './console/activity/activity.service.js';
import { ConsoleApiController } from './console/console-api.controller.js';
import { ConsoleViews } from './console/console-views.service.js';
import { PageController } from './console/page.controller.js';
import { RouteSurvey } from './console/route-survey.service.js';
import { CacheDumps } from './dumps/cache-dumps.service.js';
import { DumpsController } from './dumps/dumps.controller.js';
import { RecordDumps } from './dumps/record-dumps.service.js';
import { DryRunModule } from './explain/dry-run.module.js';
import { ExplainController } from './explain/explain.controller.js';
import { Explainer } from './explain/explainer.service.js';
import { RecordsController } from './export/records.controller.js';
import { StatusController } from './status.controller.js';
import { SyncController } from './sync.controller.js';

/** What an operator uses behind the local key: the status, the console, explain, ShenYu's dumps and the export. */
@Module({
  imports: [
    LocalKeyModule,
    RoutingModule,
    RoutesFileModule,
    UpstreamCheckModule,
    ProxyModule,
    TrafficModule,
    DryRunModule,
  ],
  controllers: [
    StatusController,
    PageController,
    ConsoleApiController,
    DumpsController,
    ExplainController,
    RecordsController,
    SyncController,
  ],
  providers: [Activity, RouteSurvey, ConsoleViews, RecordDumps, CacheDumps, Explainer],
})
export class ManagementModule implements OnModuleInit {
  constructor(
    private readonly key: LocalKey,
    private readonly bus: ClusterBus,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    if (this.bus.isPrimary && this.key.lockedBy) this.log.warn(this.key.lockedBy.message);
  }
}
