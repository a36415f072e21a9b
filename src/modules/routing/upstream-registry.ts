import { Injectable } from '@nestjs/common';
import { EndpointRegistry } from '../../core/upstream/endpoint-registry.js';

/** In each worker: the upstream addresses that its routes list. */
@Injectable()
export class UpstreamRegistry extends EndpointRegistry {}
