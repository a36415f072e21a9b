import { Injectable } from '@nestjs/common';
import type { TrustedProxies } from '../../core/exchange/trusted-proxies.js';
import { HttpClientConfig } from '../http-client/http-client.config.js';
import { HttpClient } from '../http-client/http-client.js';
import { GatewayEvents } from '../runtime/gateway-events.js';
import { BodyLimitsConfig, DuplicateHeaderConfig, ErrorsConfig, ForwardingConfig } from './proxy.config.js';

/** What every request of this worker shares. */
@Injectable()
export class ProxySettings {
  readonly trustedProxies: TrustedProxies;

  constructor(
    readonly client: HttpClient,
    readonly clientConfig: HttpClientConfig,
    readonly events: GatewayEvents,
    readonly errors: ErrorsConfig,
    readonly forwarding: ForwardingConfig,
    readonly limits: BodyLimitsConfig,
    readonly duplicates: DuplicateHeaderConfig,
  ) {
    this.trustedProxies = forwarding.trust();
  }
}
