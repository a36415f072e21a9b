import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { HeartbeatConfig } from './heartbeat.config.js';
import { RegisterConfig } from './register.config.js';

@Module({ providers: [ configProvider(RegisterConfig), configProvider(HeartbeatConfig),] })
export class RegisterModule {}
