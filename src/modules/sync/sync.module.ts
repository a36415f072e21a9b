import { Module } from '@nestjs/common';
import { ConfigModule, NamespaceConfig } from '../config/index.js';
import { RoutingModule } from '../routing/index.js';
import { SnapshotConfig } from './snapshot/snapshot.config.js';
import { SyncSourcesModule } from './sync-sources.module.js';
import { SyncConfig } from './sync.config.js';
import { SyncService } from './sync.service.js';

/** Follows the control plane, and keeps the snapshot of what it last sent. */
@Module({
  imports: [ConfigModule.forFeature(NamespaceConfig, SyncConfig, SnapshotConfig), SyncSourcesModule, RoutingModule],
  providers: [SyncService],
})
export class SyncModule {}
