import { Module } from '@nestjs/common';
import { CacheModule } from '../cache/cache.module.js';
import { configProvider } from '../config/config.provider.js';
import { LimitsModule } from '../limits/limits.module.js';
import { TaskPoolModule } from '../task-pool/task-pool.module.js';
import { PluginContexts } from './plugin-contexts.js';
import { PluginRegistry } from './plugin-registry.js';
import { ProblemLog } from './problem-log.js';
import { RecordStore } from './record-store.js';
import { Router } from './router.js';
import { IgnoredPluginsConfig, PluginSwitchesConfig } from './routing.config.js';
import { SignConfig } from './sign.config.js';
import { UpstreamRegistry } from './upstream-registry.js';

const groups = [PluginSwitchesConfig, IgnoredPluginsConfig, SignConfig];
const shared = [RecordStore, Router, PluginRegistry, UpstreamRegistry];

@Module({
  imports: [CacheModule, LimitsModule, TaskPoolModule],
  providers: [...groups.map(configProvider), ProblemLog, PluginContexts, ...shared],
  exports: shared,
})
export class RoutingModule {}
