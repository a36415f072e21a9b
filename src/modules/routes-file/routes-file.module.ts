import { Module } from '@nestjs/common';
import { ConfigModule } from '../config/index.js';
import { RoutingModule } from '../routing/index.js';
import { RoutesFileConfig } from './routes-file.config.js';
import { RoutesFileService } from './routes-file.service.js';

/** Loads the routes file, and again after each edit. */
@Module({
  imports: [ConfigModule.forFeature(RoutesFileConfig), RoutingModule],
  providers: [RoutesFileService],
  exports: [RoutesFileService],
})
export class RoutesFileModule {}
