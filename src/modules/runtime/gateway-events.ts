import { EventEmitter } from 'node:events';
import { Injectable } from '@nestjs/common';
import type { Alert } from '../../core/plugin/plugin-context.js';
import type { Endpoint } from '../../core/upstream/endpoint.js';

interface Events {
  /** Anything worth telling the admins. */
  alert: [alert: Alert];
  /** A plugin's counter went up. */
  count: [metricName: string];
  /** A proxied call got no connection, or a reset before any reply. `failuresInARow` already counts it. */
  connectionFailed: [endpoint: Endpoint];
}

/** Lets a module report within its process without knowing whether anything listens. */
@Injectable()
export class GatewayEvents extends EventEmitter<Events> {}
