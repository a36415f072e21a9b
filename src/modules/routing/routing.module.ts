import { Module } from '@nestjs/common';
import { CacheModule } from '../cache/index.js';
import { ConfigModule } from '../config/index.js';
import { TaskPoolModule } from '../task-pool/index.js';
import { AwaitedPlugins } from './awaited-plugins.js';
import { PluginContexts } from './plugin-contexts.js';
import { PluginRegistry } from './plugin-registry.js';
import { ProblemLog } from './problem-log.js';
import { RecordStore } from './record-store.js';
import { Router } from './router.js';
import { IgnoredPluginsConfig, PluginSwitchesConfig } from './routing.config.js';
import { SharedLimits } from './shared-limits.js';
import { SignConfig } from './sign.config.js';
import { EurekaConfig, SpringCloudCacheConfig } from './spring-cloud.config.js';
import { UpstreamRegistry } from './upstream-registry.js';

const shared = [RecordStore, Router, PluginRegistry, UpstreamRegistry];

/** Turns the records of every origin into the route table, and keeps the plugins that the table runs. */
@Module({
  imports: [
    ConfigModule.forFeature(PluginSwitchesConfig, IgnoredPluginsConfig),
    // Plugins know nothing of Nest, and read these groups through `context.setting`.
    ConfigModule.forFeature(SignConfig, EurekaConfig, SpringCloudCacheConfig),
    CacheModule,
    TaskPoolModule,
  ],
  providers: [ProblemLog, AwaitedPlugins, PluginContexts, SharedLimits, ...shared],
  exports: shared,
})
export class RoutingModule {}
