import { Injectable } from '@nestjs/common';
import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Answer, Exchange } from '../../core/exchange/exchange.js';
import type { GatewayMiddleware } from '../../core/exchange/middleware.js';
import { BasePath } from '../../core/paths/base-path.js';
import { isProbePath } from '../health/index.js';
import { isManagementPath, LocalKey, ON_MANAGEMENT_PORT } from '../local/index.js';

const NOT_MANAGEMENT = new GatewayError(404, 404, 'The management port serves no such path, and proxies nothing.');
const NO_KEY = new GatewayError(404, 404, 'This endpoint is served only when shenyu.local.sha512Key is set.');

/** The only middleware of the management port. It answers every request, so none reaches a plugin or an upstream. */
@Injectable()
export class ManagementPortMiddleware implements GatewayMiddleware {
  readonly enabled = true;

  constructor(
    private readonly key: LocalKey,
    private readonly basePath: BasePath,
  ) {}

  use({ path, attributes }: Exchange): Answer {
    // This port has no base path, but one is taken off before a controller is called, and it might be `/actuator`.
    const ownEndpoint = { internalPath: this.basePath.path + path };
    if (isProbePath(path)) return ownEndpoint;
    if (!isManagementPath(path)) return NOT_MANAGEMENT;
    if (!this.key.isSet) return NO_KEY;
    // The controllers' own guards check the key.
    attributes.set(ON_MANAGEMENT_PORT, true);
    return ownEndpoint;
  }
}
