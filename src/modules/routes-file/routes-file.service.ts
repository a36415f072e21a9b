import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { ConfigError } from '../../common/config-error.js';
import { type PackedList, unpack } from '../../common/packed-list.js';
import { withTightHeap } from '../../common/process/tight-heap.js';
import { FILE_ORIGIN } from '../../core/model/changes.js';
import { GROUPS } from '../../core/model/records.js';
import { ConfigContext } from '../config/index.js';
import { RecordStore } from '../routing/index.js';
import { ClusterBus, GatewayEvents, Lifecycle, Log, StatusBoard } from '../runtime/index.js';
import type { WrittenRoute } from './compile/written-routes.js';
import { FileWatcher } from './file-watcher.js';
import type { PackedRoutes } from './packed-routes.js';
import { readRoutes } from './read-routes.js';
import { RoutesFileConfig } from './routes-file.config.js';

interface Status {
  file: string;
  /** `stale` while the file on disk is refused and its last good version serves. */
  state: 'loaded' | 'stale';
  loadedAt?: string;
  errors: readonly string[];
  warnings: readonly string[];
}

/** On the primary: keeps the record store's `file` origin equal to the last good version of the routes file. */
@Injectable()
export class RoutesFileService implements OnApplicationBootstrap, OnModuleDestroy {
  /** The routes in force, as the file has them. They stay packed, because only the console reads them. */
  written: PackedList<WrittenRoute> = { length: 0, batches: [] };
  private watcher: FileWatcher | undefined;
  private readonly status: Status = { file: '', state: 'loaded', errors: [], warnings: [] };

  constructor(
    private readonly settings: RoutesFileConfig,
    private readonly context: ConfigContext,
    private readonly store: RecordStore,
    private readonly bus: ClusterBus,
    private readonly board: StatusBoard,
    private readonly events: GatewayEvents,
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
  ) {}

  /** A bad file fails the start. */
  async onApplicationBootstrap(): Promise<void> {
    if (!this.bus.isPrimary || this.settings.file === undefined) return;
    this.status.file = this.context.resolvePath(this.settings.file);
    const watcher = (this.watcher = new FileWatcher(this.status.file, this.settings.pollMs));
    await watcher.mark();
    await this.apply(await this.read());
    this.board.provide('routesFile', () => this.status);
    watcher.start(() => this.reload(watcher));
    this.lifecycle.onReload(() => watcher.force());
  }

  onModuleDestroy(): void {
    this.watcher?.stop();
  }

  private read(): Promise<PackedRoutes> {
    return readRoutes(this.status.file, this.context.env);
  }

  private async apply({ records, written, warnings }: PackedRoutes): Promise<void> {
    const changes = GROUPS.map((group) => ({ op: 'replace' as const, group, records: unpack(records[group]) }));
    // What this leaves behind would still be there beside the process that compiles the next version.
    await withTightHeap(() => this.store.apply(FILE_ORIGIN, changes));
    this.written = written;
    Object.assign(this.status, { state: 'loaded', loadedAt: new Date().toISOString(), errors: [], warnings });
    for (const warning of warnings) this.log.warn(warning);
    this.log.info('Routes file loaded', {
      file: this.status.file,
      selectors: records.SELECTOR.length,
      rules: records.RULE.length,
    });
  }

  private async reload(watcher: FileWatcher): Promise<void> {
    try {
      const routes = await this.read();
      // A writer that has started again may have left half a file; the watcher calls back when it is done.
      if (await watcher.isUnchanged()) await this.apply(routes);
    } catch (error) {
      const errors = error instanceof ConfigError ? error.faults : [`${this.status.file}: ${String(error)}`];
      Object.assign(this.status, { state: 'stale', errors });
      for (const fault of errors) this.log.error(fault);
      this.log.error('The routes file was refused; the previous routes stay');
      this.events.emit('alert', { title: 'Yugate-Routes-File-Refused', content: errors.join('\n'), level: 2 });
    }
  }
}
