import type { Logger } from '../../core/plugin/logger.js';
import { Dialer } from './dial/dialer.js';
import type { HttpClientConfig, UpstreamLimitsConfig } from './http-client.config.js';
import { PooledClient } from './pooled-client.js';
import { loadProtocol } from './protocols/load-protocol.js';

export async function createPooledClient(
  config: HttpClientConfig,
  limits: UpstreamLimitsConfig,
  log: Logger,
  resolvePath: (path: string) => string,
): Promise<PooledClient> {
  const protocol = await loadProtocol(config, limits.responseHeaderBytes);
  const dialer = new Dialer(config, resolvePath);
  const parts = { config: config.pool, waitingLimit: limits.waitingRequests, dialer, protocol, log };
  return new PooledClient(config, parts, limits.responseHeaderBytes);
}
