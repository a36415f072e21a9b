import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { AlertConfig, AlertQueueConfig } from './alert.config.js';

@Module({ providers: [ configProvider(AlertConfig), configProvider(AlertQueueConfig),] })
export class AlertModule {}
