import { Module } from '@nestjs/common';
import { ConfigModule } from '../config/index.js';
import { ApolloSyncConfig } from './apollo/apollo.config.js';
import { ConsulSyncConfig } from './consul/consul.config.js';
import { EtcdSyncConfig } from './etcd/etcd.config.js';
import { HttpSyncConfig } from './http/http.config.js';
import { NacosSyncConfig } from './nacos/nacos.config.js';
import { SyncSources } from './sync-sources.service.js';
import { PolarisConfig } from './sync.config.js';
import { WebsocketSyncConfig } from './websocket/websocket.config.js';
import { ZooKeeperSyncConfig } from './zookeeper/zookeeper.config.js';

/** Tells which sync sources are configured, and starts none of them. */
@Module({
  imports: [
    ConfigModule.forFeature(
      WebsocketSyncConfig,
      HttpSyncConfig,
      ZooKeeperSyncConfig,
      EtcdSyncConfig,
      ConsulSyncConfig,
      NacosSyncConfig,
      ApolloSyncConfig,
      PolarisConfig,
    ),
  ],
  providers: [SyncSources],
  exports: [SyncSources],
})
export class SyncSourcesModule {}
