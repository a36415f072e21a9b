import { Module } from '@nestjs/common';
import { TerminusModule } from '@nestjs/terminus';
import { ConfigModule } from '../config/index.js';
import { HealthConfig, HealthDetailsConfig } from './health.config.js';
import { HealthController } from './health.controller.js';
import { HealthService } from './health.service.js';
import { EventLoopHealthIndicator } from './indicators/event-loop.health.js';
import { HeapHealthIndicator } from './indicators/heap.health.js';
import { LifecycleHealthIndicator } from './indicators/lifecycle.health.js';
import { RegistrationHealthIndicator } from './indicators/registration.health.js';
import { SyncHealthIndicator } from './indicators/sync.health.js';
import { WorkersHealthIndicator } from './indicators/workers.health.js';

/** The health endpoints, and the Terminus indicators behind them. */
@Module({
  imports: [ConfigModule.forFeature(HealthConfig, HealthDetailsConfig), TerminusModule.forRoot({ logger: false })],
  controllers: [HealthController],
  providers: [
    HealthService,
    LifecycleHealthIndicator,
    SyncHealthIndicator,
    RegistrationHealthIndicator,
    WorkersHealthIndicator,
    EventLoopHealthIndicator,
    HeapHealthIndicator,
  ],
})
export class HealthModule {}
