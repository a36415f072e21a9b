import { Module } from '@nestjs/common';
import { ConfigModule } from '../config/index.js';
import { SharedPool } from './shared-pool.js';
import { SharedPoolConfig } from './task-pool.config.js';

/** The threads that plugins hand heavy work to. */
@Module({ imports: [ConfigModule.forFeature(SharedPoolConfig)], providers: [SharedPool], exports: [SharedPool] })
export class TaskPoolModule {}
