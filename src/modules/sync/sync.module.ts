import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { NamespaceConfig } from '../config/shared/namespace.config.js';
import { RoutingModule } from '../routing/routing.module.js';
import { SOURCE_GROUPS } from './configured-sources.js';
import { SnapshotConfig } from './snapshot/snapshot.config.js';
import { PolarisConfig, SyncConfig } from './sync.config.js';
import { SyncService } from './sync.service.js';

const groups = [NamespaceConfig, SyncConfig, SnapshotConfig, PolarisConfig, ...SOURCE_GROUPS];

@Module({ imports: [RoutingModule], providers: [...groups.map(configProvider), SyncService] })
export class SyncModule {}
