import { Module } from '@nestjs/common';
import { RoutingModule } from '../routing/index.js';
import { LocalKeyModule } from './local-key.module.js';
import { LocalRecords } from './local-records.service.js';
import { LocalController } from './local.controller.js';

/** ShenYu's local API, which edits routes over HTTP. */
@Module({ imports: [LocalKeyModule, RoutingModule], controllers: [LocalController], providers: [LocalRecords] })
export class LocalModule {}
