import { Module } from '@nestjs/common';
import { ConfigModule, NamespaceConfig } from '../config/index.js';
import { ProxyModule } from '../proxy/index.js';
import { AlertCollector } from './alert-collector.service.js';
import { AlertSender } from './alert-sender.service.js';
import { AlertConfig, AlertQueueConfig } from './alert.config.js';

/** Collects alerts, and reports them to shenyu-admin. */
@Module({
  imports: [ConfigModule.forFeature(AlertConfig, AlertQueueConfig, NamespaceConfig), ProxyModule],
  providers: [AlertSender, AlertCollector],
})
export class AlertModule {}
