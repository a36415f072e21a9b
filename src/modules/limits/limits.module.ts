import { Module } from '@nestjs/common';
import { SpringCloudModule } from '../spring-cloud/spring-cloud.module.js';
import { SharedLimits } from '../routing/shared-limits.js';

@Module({ imports: [SpringCloudModule], providers: [SharedLimits], exports: [SharedLimits] })
export class LimitsModule {}
