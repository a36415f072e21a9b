import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { SharedPool } from './shared-pool.js';
import { SchedulerConfig, SharedPoolConfig } from './task-pool.config.js';

@Module({
  providers: [configProvider(SharedPoolConfig), configProvider(SchedulerConfig), SharedPool],
  exports: [SharedPool, SchedulerConfig],
})
export class TaskPoolModule {}
