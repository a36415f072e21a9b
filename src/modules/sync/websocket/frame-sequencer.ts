import type { Change } from '../../../core/model/changes.js';
import { asWork, type Work, WorkQueue } from '../../../core/work.js';
import { QuietTimer } from '../quiet-timer.js';
import type { Reading, Sink } from '../source.js';
import { AdminSnapshot } from './admin-snapshot.js';
import { changesOf, type DataFrame } from './frames.js';

const LONGEST_BURST_IN_SETTLES = 10;

const startsBurst = ({ group, event }: DataFrame): boolean =>
  (event === 'REFRESH' || event === 'MYSELF') && (group === 'PLUGIN' || group === 'SELECTOR' || group === 'RULE');

/** The bindings that end a "sync all". The upstream `REFRESH` of a backend's heartbeat is not among them. */
const continuesBurst = ({ group, event }: DataFrame): boolean =>
  group === 'PROXY_SELECTOR' || (group === 'DISCOVER_UPSTREAM' && event === 'UPDATE');

/** Puts the frames of all admins in one order, and publishes a snapshot or a "sync all" as a whole. */
export class FrameSequencer {
  private readonly open = new Set<AdminSnapshot>();
  private readonly queue = new WorkQueue();
  private readonly burst: QuietTimer;
  private pending: (readonly Change[])[] = [];
  private hasSnapshot = false;

  constructor(
    private readonly sink: Pick<Sink, 'publish'>,
    settleMs: number,
  ) {
    this.burst = new QuietTimer(settleMs, settleMs * LONGEST_BURST_IN_SETTLES, (wasQuiet) => this.endBurst(wasQuiet));
  }

  /** Reads a frame in slices. Whatever is given here or to `inTurn` later waits for it. */
  read(reading: Work): Promise<void> {
    return this.queue.run(reading);
  }

  inTurn(action: () => void): Promise<void> {
    return this.queue.run(asWork(action));
  }

  /** A frame that is not part of its own connection's snapshot. */
  add(frame: DataFrame): void {
    for (const snapshot of this.open) snapshot.add(frame);
    if (!this.hasSnapshot) return;
    this.pending.push(changesOf(frame));
    if (startsBurst(frame) || (this.burst.running && continuesBurst(frame))) this.burst.extend();
    if (!this.burst.running) this.flush({ cause: 'edit' });
  }

  begin(): AdminSnapshot {
    const snapshot = new AdminSnapshot();
    this.open.add(snapshot);
    return snapshot;
  }

  abandon(snapshot: AdminSnapshot): void {
    this.open.delete(snapshot);
  }

  complete(snapshot: AdminSnapshot): void {
    this.open.delete(snapshot);
    this.hasSnapshot = true;
    this.pending.push(snapshot.changes());
    this.burst.cancel();
    this.flush({ isFirst: true });
  }

  /** Admin has not fallen quiet if one of its frames is still being read. */
  private endBurst(wasQuiet: boolean): void {
    if (wasQuiet && this.queue.isBusy) this.burst.extend();
    else this.flush();
  }

  private flush(reading?: Reading): void {
    this.sink.publish(this.pending.flat(), reading);
    this.pending = [];
  }
}
