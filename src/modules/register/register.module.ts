import { Module } from '@nestjs/common';
import { ConfigModule, NamespaceConfig, ServerConfig } from '../config/index.js';
import { SyncSourcesModule } from '../sync/index.js';
import { HeartbeatConfig } from './heartbeat.config.js';
import { Heartbeat } from './heartbeat.service.js';
import { RegisterConfig } from './register.config.js';
import { Registration } from './registration.service.js';

/** Announces the gateway: in a service registry, and in shenyu-admin's list of instances. */
@Module({
  imports: [ConfigModule.forFeature(RegisterConfig, HeartbeatConfig, ServerConfig, NamespaceConfig), SyncSourcesModule],
  providers: [Registration, Heartbeat],
})
export class RegisterModule {}
