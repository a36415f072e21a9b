import { Injectable } from '@nestjs/common';
import type { TrustedProxies } from '../../core/exchange/trusted-proxies.js';
import { SwitchConfig } from '../config/index.js';
import { HttpClient, HttpClientConfig } from '../http-client/index.js';
import { GatewayEvents } from '../runtime/index.js';
import { BufferBudget } from './buffers/buffer-budget.js';
import {
  BodyLimitsConfig,
  DuplicateHeaderConfig,
  ErrorsConfig,
  ForwardingConfig,
  RetryConfig,
} from './proxy.config.js';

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
    readonly buffers: BufferBudget,
    readonly retry: RetryConfig,
    readonly duplicates: DuplicateHeaderConfig,
    readonly switches: SwitchConfig,
  ) {
    this.trustedProxies = forwarding.trust();
  }
}
