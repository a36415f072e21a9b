import { Module } from '@nestjs/common';
import { ConfigModule } from '../config/index.js';
import { LocalKeyModule } from '../local/index.js';
import { IgnoredPluginsConfig, RoutingModule } from '../routing/index.js';
import { TaskPoolModule } from '../task-pool/index.js';
import { BlockingScheduler } from './blocking/blocking-scheduler.service.js';
import { SchedulerConfig } from './blocking/scheduler.config.js';
import { ExtensionLimitsConfig, ExtPluginConfig } from './ext-plugin.config.js';
import { ExtensionHost } from './extension-host.service.js';
import { ExtensionLoader } from './extension-loader.service.js';
import { ExtensionScanner } from './extension-scanner.service.js';
import { ExtensionStates } from './extension-states.service.js';
import { ExtensionsController } from './extensions.controller.js';
import { StartUpGate } from './start-up-gate.service.js';

/** Loads plugins from a folder while the gateway runs. */
@Module({
  imports: [
    ConfigModule.forFeature(ExtPluginConfig, ExtensionLimitsConfig, SchedulerConfig, IgnoredPluginsConfig),
    LocalKeyModule,
    RoutingModule,
    TaskPoolModule,
  ],
  controllers: [ExtensionsController],
  providers: [BlockingScheduler, ExtensionLoader, ExtensionHost, ExtensionStates, StartUpGate, ExtensionScanner],
})
export class ExtPluginModule {}
