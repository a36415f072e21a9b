import type { Logger } from '../../core/plugin/logger.js';
import type { Dialer } from './dial/dialer.js';
import type { HttpClientConfig, UpstreamLimitsConfig } from './http-client.config.js';
import type { HttpClient } from './http-client.js';
import { PooledClient } from './pooled-client.js';
import { loadProtocols } from './protocols/load-protocol.js';
import { hasStallLimits, StallLimitedClient } from './watch/stall-limited-client.js';
import { WiretapClient } from './watch/wiretap-client.js';

export async function createPooledClient(
  config: HttpClientConfig,
  limits: UpstreamLimitsConfig,
  dialer: Dialer,
  log: Logger,
): Promise<PooledClient> {
  const protocols = await loadProtocols(config, limits.responseHeaderBytes);
  const parts = { config: config.pool, waitingLimit: limits.waitingRequests, dialer, protocols, log };
  return new PooledClient(config, parts, limits.responseHeaderBytes);
}

/** Adds the layers that the settings ask for. With none set, calls go straight to the pool. */
export function withWatchers(pooled: HttpClient, config: HttpClientConfig, log: Logger): HttpClient {
  const limited = hasStallLimits(config) ? new StallLimitedClient(pooled, config) : pooled;
  return config.wiretap ? new WiretapClient(limited, log) : limited;
}
