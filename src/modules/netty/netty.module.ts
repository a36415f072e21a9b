import { Module, type OnModuleInit } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { HealthConfig } from '../health/health.config.js';
import { ProxyModule } from '../proxy/proxy.module.js';
import { ClusterBus, topic } from '../runtime/cluster/cluster-bus.js';
import { StatusBoard } from '../runtime/status-board.js';
import { DrainConfig, ListenerLimitsConfig } from './listener.config.js';
import { Listener, type ListenerLoad } from './listener.service.js';
import { NettyConfig } from './netty.config.js';
import { ServerConfig } from '../config/shared/server.config.js';
import { SniConfig } from './sni.config.js';

const LOAD = topic<void, ListenerLoad>('listener.load');

const groups = [ServerConfig, NettyConfig, SniConfig, ListenerLimitsConfig, DrainConfig, HealthConfig];

@Module({ imports: [ProxyModule], providers: [...groups.map(configProvider), Listener] })
export class NettyModule implements OnModuleInit {
  constructor(
    private readonly listener: Listener,
    private readonly bus: ClusterBus,
    private readonly board: StatusBoard,
  ) {}

  onModuleInit(): void {
    this.bus.onWorker(LOAD, () => this.listener.load());
    this.board.provide('workers', () => this.bus.askWorkers(LOAD, undefined));
  }
}
