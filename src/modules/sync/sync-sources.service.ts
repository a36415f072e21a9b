import { Injectable } from '@nestjs/common';
import { ApolloSyncConfig } from './apollo/apollo.config.js';
import { ConsulSyncConfig } from './consul/consul.config.js';
import { EtcdSyncConfig } from './etcd/etcd.config.js';
import { HttpSyncConfig } from './http/http.config.js';
import { NacosSyncConfig } from './nacos/nacos.config.js';
import type { SourceContext, SourceSpec } from './source.js';
import { WebsocketSyncConfig } from './websocket/websocket.config.js';
import { ZooKeeperSyncConfig } from './zookeeper/zookeeper.config.js';

type Loader<C> = () => Promise<{ follow(config: C, context: SourceContext): void }>;

function source<C>(name: string, config: C, addresses: string[], load: Loader<C>, scope = ''): SourceSpec[] {
  const start = async (context: SourceContext) => (await load()).follow(config, context);
  return addresses.length > 0 ? [{ name, scope, start }] : [];
}

@Injectable()
export class SyncSources {
  /** The sources that have an address. The code of the others is never loaded. */
  readonly configured: readonly SourceSpec[];

  constructor(
    websocket: WebsocketSyncConfig,
    http: HttpSyncConfig,
    zookeeper: ZooKeeperSyncConfig,
    etcd: EtcdSyncConfig,
    consul: ConsulSyncConfig,
    nacos: NacosSyncConfig,
    apollo: ApolloSyncConfig,
  ) {
    const chroot = zookeeper.ensemble()?.chroot;
    const application = [apollo.appId, apollo.clusterName, apollo.namespace].join('/');
    this.configured = [
      ...source('websocket', websocket, websocket.urls, () => import('./websocket/websocket.source.js')),
      ...source('http', http, http.url, () => import('./http/http.source.js')),
      ...source('zookeeper', zookeeper, zookeeper.url, () => import('./zookeeper/zookeeper.source.js'), chroot),
      ...source('etcd', etcd, etcd.url, () => import('./etcd/etcd.source.js')),
      ...source('consul', consul, consul.url, () => import('./consul/consul.source.js')),
      ...source('nacos', nacos, nacos.url, () => import('./nacos/nacos.source.js'), nacos.tenant()),
      ...source('apollo', apollo, apollo.meta, () => import('./apollo/apollo.source.js'), application),
    ];
  }
}
