import { Injectable } from '@nestjs/common';
import { pack } from '../../common/packed-list.js';
import type { Problem, StreamedChange } from '../../core/model/changes.js';
import type { Group, RecordSet } from '../../core/model/records.js';
import { OriginMerger } from '../../core/routing/origin-merger.js';
import type { TableReport } from '../../core/routing/table-compiler.js';
import { runAtOnce, runInSlices } from '../../core/work.js';
import { ClusterBus, Lifecycle, StatusBoard } from '../runtime/index.js';
import { AwaitedPlugins } from './awaited-plugins.js';
import { ProblemLog } from './problem-log.js';
import { DELTAS, REPORT } from './routing-topics.js';

/** On the primary: the records of every origin. Workers are sent what changes among those in force. */
@Injectable()
export class RecordStore {
  private readonly merger = new OriginMerger();
  private report: TableReport = { problems: [], notRunning: [] };
  private failing = new Set<string>();
  private lastSwap: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly bus: ClusterBus,
    private readonly problemLog: ProblemLog,
    private readonly awaited: AwaitedPlugins,
    status: StatusBoard,
    lifecycle: Lifecycle,
  ) {
    // A worker that replaces another has no extensions at first. The oldest worker knows what is really missing.
    const hear = (report: TableReport) => void (lifecycle.isListening ? this.askOldestWorker() : this.hear(report));
    bus.greetWorkers(DELTAS, () => runAtOnce(pack(this.merger.deltas())), hear);
    bus.onPrimary(REPORT, hear);
    status.provide('routes', () => this.merger.counts());
    status.provide('rejected', () => this.problems());
    status.provide('notRunning', () => this.report.notRunning);
  }

  /** One swap, in force on every worker when it resolves. A bad record is set aside while the rest apply. */
  apply(origin: string, changes: readonly StreamedChange[]): Promise<void> {
    // In turn, because the last good version of a record is known only once the workers have tried it.
    const swap = this.lastSwap.then(() => this.swap(origin, changes));
    this.lastSwap = swap.catch(() => {});
    return swap;
  }

  /** The records in force. The same object until they change. */
  merged(): RecordSet {
    return this.merger.merged();
  }

  recordsOf(origin: string): RecordSet {
    return this.merger.recordsOf(origin);
  }

  originOf(group: Group, key: string): string | undefined {
    return this.merger.originOf(group, key);
  }

  problems(): Problem[] {
    const compiled = this.report.problems.map((it) => ({ ...it, origin: this.originOf(it.group, it.key) }));
    return [...this.merger.problems(), ...compiled];
  }

  private async swap(origin: string, changes: readonly StreamedChange[]): Promise<void> {
    const compiles = (group: Group, key: string) => !this.failing.has(`${group} ${key}`);
    const { deltas, commit } = await runInSlices(this.merger.prepare(origin, changes, compiles));
    const message = this.bus.isWorker ? deltas : await runInSlices(pack(deltas));
    // Both in one turn, so a worker that joins is either greeted with these changes or sent them.
    commit();
    const reports = deltas.length > 0 ? await this.bus.askWorkers(DELTAS, message) : [];
    this.hear(reports[0] ?? this.report);
  }

  private async askOldestWorker(): Promise<void> {
    const report = await this.bus.askOneWorker(DELTAS, []).catch(() => undefined);
    if (report) this.hear(report);
  }

  private hear(report: TableReport): void {
    this.report = report;
    this.failing = new Set(report.problems.map(({ group, key }) => `${group} ${key}`));
    this.problemLog.update(this.problems(), report.notRunning);
    this.awaited.update(report.notRunning);
  }
}
