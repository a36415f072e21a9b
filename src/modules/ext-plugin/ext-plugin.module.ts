import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { FilterModule } from '../filter/filter.module.js';
import { RoutingModule } from '../routing/routing.module.js';
import { TaskPoolModule } from '../task-pool/task-pool.module.js';
import { BlockingScheduler } from './blocking/blocking-scheduler.service.js';
import { ExtensionLimitsConfig, ExtPluginConfig } from './ext-plugin.config.js';
import { ExtensionHost } from './extension-host.service.js';
import { ExtensionStates } from './extension-states.service.js';
import { ExtensionLoader } from './extension-loader.service.js';
import { ExtensionScanner } from './extension-scanner.service.js';
import { ExtensionsController } from './extensions.controller.js';

@Module({
  imports: [FilterModule, RoutingModule, TaskPoolModule],
  controllers: [ExtensionsController],
  providers: [
    configProvider(ExtPluginConfig),
    configProvider(ExtensionLimitsConfig),
    BlockingScheduler,
    ExtensionLoader,
    ExtensionHost,
    ExtensionStates,
    ExtensionScanner,
  ],
})
export class ExtPluginModule {}
