import { Controller, Get, Header, type OnModuleInit, UseGuards } from '@nestjs/common';
import { LocalKeyGuard } from '../../local/local-key.guard.js';
import { OwnPaths } from '../../filter/own-paths.middleware.js';
import { RecordStore } from '../../routing/record-store.js';
import { ClusterBus, topic } from '../../runtime/cluster/cluster-bus.js';
import { type ExportedRecords, exportRecords } from './exported-records.js';

const PATH = '/yugate/records';
const RECORDS = topic<void, ExportedRecords>('routesFile.export');

/** What `yugate export` reads: the records of every origin, merged, without their secrets. */
@Controller()
@UseGuards(LocalKeyGuard)
export class RecordsController implements OnModuleInit {
  constructor(
    private readonly paths: OwnPaths,
    private readonly store: RecordStore,
    private readonly bus: ClusterBus,
  ) {}

  onModuleInit(): void {
    this.paths.claim((path) => path === PATH, { keyed: true });
    this.bus.onPrimary(RECORDS, () => exportRecords(this.store.merged()));
  }

  @Get(PATH)
  @Header('Cache-Control', 'no-store')
  read(): Promise<ExportedRecords> {
    return this.bus.askPrimary(RECORDS, undefined);
  }
}
