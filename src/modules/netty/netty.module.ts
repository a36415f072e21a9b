import { Module, type OnModuleInit } from '@nestjs/common';
import { ConfigModule, ManagementServerConfig, ServerConfig } from '../config/index.js';
import { FilterModule } from '../filter/index.js';
import { ProxyModule } from '../proxy/index.js';
import { ClusterBus, LogConfig, StatusBoard, topic } from '../runtime/index.js';
import { http2ServerProvider } from './http2/http2-server.provider.js';
import { Http2Config, Http2LimitsConfig } from './http2/http2.config.js';
import { ListenerLimitsConfig } from './listener.config.js';
import { Listener } from './listener.service.js';
import { NettyConfig } from './netty.config.js';
import type { ListenerLoad } from './port-server.js';
import { TlsModule } from './tls/tls.module.js';

const LOAD = topic<void, ListenerLoad>('listener.load');

/** Serves clients' connections, and hands each request to the proxy. */
@Module({
  imports: [
    ConfigModule.forFeature(ServerConfig, ManagementServerConfig, NettyConfig, LogConfig),
    ConfigModule.forFeature(ListenerLimitsConfig, Http2Config, Http2LimitsConfig),
    FilterModule,
    ProxyModule,
    TlsModule,
  ],
  providers: [Listener, http2ServerProvider],
})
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
