import { Module } from '@nestjs/common';
import { ProxyModule } from '../../proxy/proxy.module.js';
import { Traffic } from './traffic.service.js';

/** Imported only by a MetricsModule or a ConsoleModule that is on, so that otherwise no request is observed. */
@Module({ imports: [ProxyModule], providers: [Traffic], exports: [Traffic] })
export class TrafficModule {}
