import { Module } from '@nestjs/common';
import { configProvider } from '../config/config.provider.js';
import { FilterModule } from '../filter/filter.module.js';
import { RoutingModule } from '../routing/routing.module.js';
import { RecordsController } from '../management/export/records.controller.js';
import { RoutesFileConfig } from './routes-file.config.js';
import { RoutesFileService } from './routes-file.service.js';

@Module({
  imports: [RoutingModule, FilterModule],
  controllers: [RecordsController],
  providers: [configProvider(RoutesFileConfig), RoutesFileService],
})
export class RoutesFileModule {}
