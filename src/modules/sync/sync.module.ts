import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { NamespaceConfig } from '../control-plane/namespace.config.js';
import { ApolloSyncConfig } from './apollo/apollo.config.js';
import { ConsulSyncConfig } from './consul/consul.config.js';
import { EtcdSyncConfig } from './etcd/etcd.config.js';
import { HttpSyncConfig } from './http/http.config.js';
import { NacosSyncConfig } from './nacos/nacos.config.js';
import { SnapshotConfig } from './snapshot/snapshot.config.js';
import { PolarisConfig, SyncConfig } from './sync.config.js';
import { WebsocketSyncConfig } from './websocket/websocket.config.js';
import { ZooKeeperSyncConfig } from './zookeeper/zookeeper.config.js';

const groups = [
  NamespaceConfig,
  SyncConfig,
  SnapshotConfig,
  PolarisConfig,
  WebsocketSyncConfig,
  HttpSyncConfig,
  ZooKeeperSyncConfig,
  EtcdSyncConfig,
  ConsulSyncConfig,
  NacosSyncConfig,
  ApolloSyncConfig,
];

@Module({ providers: groups.map(configProvider) })
export class SyncModule {}
