import { Module } from '@nestjs/common';
import { ProxyModule } from '../../proxy/index.js';
import { Traffic } from './traffic.service.js';

/** Counts requests. Only MetricsModule and ManagementModule import it, so with both off no request is observed. */
@Module({ imports: [ProxyModule], providers: [Traffic], exports: [Traffic] })
export class TrafficModule {}
