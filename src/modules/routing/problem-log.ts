import { Injectable } from '@nestjs/common';
import type { Problem } from '../../core/model/changes.js';
import type { NotRunning } from '../../core/routing/table-compiler.js';
import { GatewayEvents, Lifecycle, Log } from '../runtime/index.js';

const MAX_LINES_AT_ONCE = 50;

/** Tells of each problem once, when it appears. */
@Injectable()
export class ProblemLog {
  private told = new Set<string>();
  private latest: [readonly Problem[], readonly NotRunning[]] = [[], []];

  constructor(
    private readonly log: Log,
    private readonly events: GatewayEvents,
    private readonly lifecycle: Lifecycle,
  ) {
    lifecycle.onListening(() => this.update(...this.latest));
  }

  update(problems: readonly Problem[], notRunning: readonly NotRunning[]): void {
    this.latest = [problems, notRunning];
    // Until the port opens, a plugin that seems to be missing may be an extension that is still loading.
    if (!this.lifecycle.isListening) return;
    const { told } = this;
    this.told = new Set();
    const isNew = (finding: object) => {
      const text = JSON.stringify(finding);
      this.told.add(text);
      return !told.has(text);
    };
    const fresh = problems.filter(isNew);
    for (const { message, ...record } of fresh.slice(0, MAX_LINES_AT_ONCE)) {
      this.log.warn(`a record is not in force as written: ${message}`, record);
    }
    if (fresh.length > MAX_LINES_AT_ONCE)
      this.log.warn(`${fresh.length - MAX_LINES_AT_ONCE} more such records are in the status`);
    for (const { name, effect, reason } of notRunning.filter(isNew)) {
      const content = `the ${name} plugin is not running: ${reason}`;
      this.log.warn(content, { plugin: name });
      const alert = { title: 'Yugate-Plugin-Not-Running', content, level: 1, labels: { plugin: name } } as const;
      if (effect === 'refused') this.events.emit('alert', alert);
    }
  }
}
