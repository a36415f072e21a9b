import { Module } from '@nestjs/common';
import { ConfigModule, ManagementServerConfig, ServerConfig } from '../config/index.js';
import { LocalKeyGuard } from './local-key.guard.js';
import { LocalKey } from './local-key.js';
import { LocalConfig, SampleKeyConfig } from './local.config.js';

/** The check of the local key, for any module with endpoints behind it. */
@Module({
  imports: [ConfigModule.forFeature(LocalConfig, SampleKeyConfig, ServerConfig, ManagementServerConfig)],
  providers: [LocalKey, LocalKeyGuard],
  exports: [LocalKey, LocalKeyGuard],
})
export class LocalKeyModule {}
