import { Module } from '@nestjs/common';
import { SharedLimits } from './shared-limits.js';

@Module({ providers: [SharedLimits], exports: [SharedLimits] })
export class LimitsModule {}
