import { Injectable } from '@nestjs/common';
import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { FileConfig } from './filter.config.js';

const MULTIPART = /^\s*multipart\/form-data\s*(?:[;,]|$)/i;
const PAYLOAD_TOO_LARGE = new GatewayError(400, 403, 'Payload too large!');

/** Limits the size of uploads. */
@Injectable()
export class FileSizeMiddleware implements FilterMiddleware {
  readonly name = 'file';
  readonly enabled: boolean;
  private readonly maxBytes: number;

  constructor(config: FileConfig) {
    this.enabled = config.enabled;
    this.maxBytes = config.maxSize * 2 ** 20;
  }

  use({ body, headers }: Exchange): Outcome {
    if (!body.present || !headers.getAll('content-type').some((type) => MULTIPART.test(type))) return;
    if (body.length === undefined) body.limit(this.maxBytes, PAYLOAD_TOO_LARGE);
    else if (body.length > this.maxBytes) return PAYLOAD_TOO_LARGE;
  }
}
