import { type DynamicModule, Module } from '@nestjs/common';
import { ScheduleModule } from '@nestjs/schedule';
import { configProvider } from '../config/config.provider.js';
import { ClusterBus } from './cluster/cluster-bus.js';
import { GatewayEvents } from './gateway-events.js';
import { Lifecycle } from './lifecycle.js';
import { LogConfig } from './log.config.js';
import { Log } from './log.js';
import { StatusBoard } from './status-board.js';

/** What every module may inject: the log, the bus, events, the status board, the lifecycle and the scheduler. */
@Module({})
export class RuntimeModule {
  static forRoot(bus: ClusterBus): DynamicModule {
    const shared = [Log, GatewayEvents, StatusBoard, Lifecycle];
    return {
      module: RuntimeModule,
      global: true,
      imports: [ScheduleModule.forRoot()],
      providers: [configProvider(LogConfig), { provide: ClusterBus, useValue: bus }, ...shared],
      exports: [ClusterBus, ...shared],
    };
  }
}
