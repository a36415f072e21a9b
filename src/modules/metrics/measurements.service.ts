import { Injectable } from '@nestjs/common';
import type { Problem } from '../../core/model/changes.js';
import { RecordStore } from '../routing/index.js';
import { StatusBoard } from '../runtime/index.js';
import type { Reading } from './series/readings.js';
import { SeriesStore } from './series/series-store.service.js';
import type { StatusSections } from './status-sections.js';
import { Traffic } from './traffic/traffic.service.js';
import { waitForWorkers } from './wait-for-workers.js';

/** On the primary: all the numbers that the metrics are read from. */
@Injectable()
export class Measurements {
  /** If a worker is stuck, this stays the last status that could be read. */
  status: StatusSections = {};
  problems: readonly Problem[] = [];
  readings: readonly Reading[] = [];

  constructor(
    readonly traffic: Traffic,
    readonly series: SeriesStore,
    private readonly records: RecordStore,
    private readonly board: StatusBoard,
  ) {}

  /** Collects what the workers have counted since they last reported. It runs before each scrape. */
  async refresh(): Promise<void> {
    const status = this.board.read().then((sections) => (this.status = sections));
    await Promise.all([this.traffic.flush(), this.series.flush(), waitForWorkers(status)]);
    this.problems = this.records.problems();
    this.readings = this.series.readings.all();
  }
}
