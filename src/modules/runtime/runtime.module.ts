import { type DynamicModule, Module } from '@nestjs/common';
import { ScheduleModule } from '@nestjs/schedule';
import { ConfigModule } from '../config/index.js';
import { ClusterBus } from './cluster/cluster-bus.js';
import { GatewayEvents } from './gateway-events.js';
import { Jobs } from './jobs.service.js';
import { Lifecycle } from './lifecycle.js';
import { LogConfig } from './log.config.js';
import { Log } from './log.js';
import { StatusBoard } from './status-board.js';

/** What every module may inject: the log, the bus, events, the status board, the lifecycle and scheduled jobs. */
@Module({})
export class RuntimeModule {
  static forRoot(bus: ClusterBus): DynamicModule {
    const shared = [Log, GatewayEvents, StatusBoard, Lifecycle, Jobs];
    return {
      module: RuntimeModule,
      global: true,
      imports: [ConfigModule.forFeature(LogConfig), ScheduleModule.forRoot()],
      providers: [{ provide: ClusterBus, useValue: bus }, ...shared],
      exports: [ClusterBus, ...shared],
    };
  }
}
