import { Module } from '@nestjs/common';
import { SharedPool } from './shared-pool.js';

@Module({ providers: [SharedPool], exports: [SharedPool] })
export class TaskPoolModule {}
