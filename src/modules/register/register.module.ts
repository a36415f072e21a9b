import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { HeartbeatConfig } from './heartbeat.config.js';
import { Heartbeat } from './heartbeat.service.js';
import { RegisterConfig } from './register.config.js';
import { Registration } from './registration.service.js';

@Module({ providers: [configProvider(RegisterConfig), configProvider(HeartbeatConfig), Registration, Heartbeat] })
export class RegisterModule {}
