import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ConfigModule, ManagementServerConfig, ServerConfig } from '../config/index.js';
import { LocalKeyModule } from './local-key.module.js';
import { ManagementPortGuard } from './management-port.guard.js';

/** For a gateway whose `management.server.port` takes the management endpoints off the main port. */
@Module({
  imports: [ConfigModule.forFeature(ServerConfig, ManagementServerConfig), LocalKeyModule],
  providers: [{ provide: APP_GUARD, useClass: ManagementPortGuard }],
})
export class ManagementPortModule {}
