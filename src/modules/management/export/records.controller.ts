import { Controller, Get, Header, type OnModuleInit, UseGuards } from '@nestjs/common';
import { LocalKeyGuard } from '../../local/index.js';
import { RecordStore } from '../../routing/index.js';
import { ClusterBus, topic } from '../../runtime/index.js';
import { type ExportedRecords, exportRecords } from './exported-records.js';

const RECORDS = topic<void, ExportedRecords>('routesFile.export');

/** What `yugate export` reads: the records of every origin, merged, without their secrets. */
@Controller('yugate')
@UseGuards(LocalKeyGuard)
export class RecordsController implements OnModuleInit {
  constructor(
    private readonly store: RecordStore,
    private readonly bus: ClusterBus,
  ) {}

  onModuleInit(): void {
    this.bus.onPrimary(RECORDS, () => exportRecords(this.store.merged()));
  }

  @Get('records')
  @Header('Cache-Control', 'no-store')
  read(): Promise<ExportedRecords> {
    return this.bus.askPrimary(RECORDS, undefined);
  }
}
