import { Controller, Get, Header, Req, UseGuards } from '@nestjs/common';
import type { Request } from 'express';
import { DUMP_PATHS, type DumpName, LocalKeyGuard } from '../../local/index.js';
import { Router } from '../../routing/index.js';
import { CacheDumps } from './cache-dumps.service.js';
import { type Dump, RecordDumps } from './record-dumps.service.js';

/** As in ShenYu, each dump is a list that holds one map. */
@Controller()
@UseGuards(LocalKeyGuard)
export class DumpsController {
  constructor(
    private readonly records: RecordDumps,
    private readonly caches: CacheDumps,
    private readonly router: Router,
  ) {}

  @Get([...DUMP_PATHS])
  @Header('Cache-Control', 'no-store')
  async dump(@Req() { route }: Request): Promise<[Dump]> {
    return [await this.read((route as { path: string }).path.split('/')[2] as DumpName)];
  }

  private async read(name: DumpName): Promise<Dump> {
    if (name === 'selectorMatchCache') return this.caches.read('selector');
    if (name === 'ruleMatchCache') return this.caches.read('rule');
    if (name !== 'plugins') return this.records.read(name);
    return Object.fromEntries(this.router.table.steps.map(({ plugin, order }) => [plugin.name, order]));
  }
}
