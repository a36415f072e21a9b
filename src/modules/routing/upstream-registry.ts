import { Injectable } from '@nestjs/common';
import { EndpointBook } from '../../core/upstream/endpoint-book.js';

/** In each worker: the upstream addresses that its routes list. */
@Injectable()
export class UpstreamRegistry extends EndpointBook {}
