import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { NamespaceConfig } from '../config/shared/namespace.config.js';
import { ProxyModule } from '../proxy/proxy.module.js';
import { AlertCollector } from './alert-collector.service.js';
import { AlertSender } from './alert-sender.service.js';
import { AlertConfig, AlertQueueConfig } from './alert.config.js';

@Module({
  imports: [ProxyModule],
  providers: [...[AlertConfig, AlertQueueConfig, NamespaceConfig].map(configProvider), AlertSender, AlertCollector],
})
export class AlertModule {}
