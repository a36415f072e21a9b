import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { HealthConfig } from '../health/health.config.js';
import { ProxyModule } from '../proxy/proxy.module.js';
import { DrainConfig, ListenerLimitsConfig } from './listener.config.js';
import { Listener } from './listener.service.js';
import { NettyConfig } from './netty.config.js';
import { ServerConfig } from './server.config.js';

const groups = [ServerConfig, NettyConfig, ListenerLimitsConfig, DrainConfig, HealthConfig];

@Module({ imports: [ProxyModule], providers: [...groups.map(configProvider), Listener] })
export class NettyModule {}
