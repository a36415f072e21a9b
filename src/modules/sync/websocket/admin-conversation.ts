import type { WebSocket } from 'ws';
import { hostDescription } from '../../../common/control-plane/host-description.js';
import { describeError } from '../../../common/control-plane/keep-trying.js';
import type { Liveness } from '../../../common/control-plane/liveness.js';
import type { Work } from '../../../core/work.js';
import type { Link, SourceContext } from '../source.js';
import type { AdminSnapshot } from './admin-snapshot.js';
import type { FrameSequencer } from './frame-sequencer.js';
import { type Frame, parseFrame } from './frames.js';

const HEARTBEAT_MS = 10_000;
const LATE_SNAPSHOT_MS = 5000;

export interface Connection {
  readonly socket: WebSocket;
  readonly peer: string;
  readonly life: Liveness;
  readonly link: Link;
}

/** What is said on one open connection to one admin. */
export class AdminConversation {
  private snapshot?: AdminSnapshot;
  private snapshotsAsked = 0;
  /** Runs when the ping behind `MYSELF` was answered before any plugin came, as a proxy in between may do. */
  private lateTimer?: NodeJS.Timeout;
  private isCluster = false;
  private isMaster = true;

  constructor(
    private readonly connection: Connection,
    private readonly frames: FrameSequencer,
    private readonly context: SourceContext,
  ) {}

  start(): void {
    const { socket, life, peer } = this.connection;
    const fail = (error: Error) => life.fail(error);
    socket.on('message', (data: Buffer) => void this.frames.read(this.onMessage(data)).catch(fail));
    socket.on('pong', (data) => void this.frames.inTurn(() => life.ended || this.onPong(data.toString())).catch(fail));
    socket.send('RUNNING_MODE');
    this.askForSnapshot();

    const beat = (): void => socket.send(JSON.stringify({ bootstrapInstanceInfo: hostDescription() }));
    const heartbeat = setInterval(beat, HEARTBEAT_MS);
    beat();
    life.watchSilence(peer, this.context.timing.silenceMs, () => {
      socket.ping();
      if (this.isCluster) socket.send('RUNNING_MODE');
    });
    life.onEnd(() => {
      clearInterval(heartbeat);
      this.dropSnapshot();
    });
  }

  /** Admin builds the snapshot while it handles `MYSELF`, so the answer to the ping comes after its last frame. */
  private askForSnapshot(): void {
    this.snapshot = this.frames.begin();
    this.connection.socket.send('MYSELF');
    this.connection.socket.ping(String(++this.snapshotsAsked));
  }

  private onPong(mark: string): void {
    if (!this.snapshot) return this.isMaster ? this.connection.link.up() : undefined;
    if (mark !== String(this.snapshotsAsked)) return;
    if (this.snapshot.hasPlugins) this.endSnapshot();
    else this.endSnapshotIn(Math.min(LATE_SNAPSHOT_MS, this.context.timing.silenceMs));
  }

  private *onMessage(data: Buffer): Work {
    const { life } = this.connection;
    if (life.ended) return;
    let frame: Frame;
    try {
      frame = yield* parseFrame(data.toString(), this.context.namespace);
    } catch (error) {
      if (this.snapshot) this.snapshot.hasGaps = true;
      return this.context.reject(this.framesKey, `was set aside: ${describeError(error)}`);
    }
    if (life.ended) return;
    if (frame.kind === 'mode') return this.onMode(frame.isCluster, frame.isMaster);
    if (frame.kind === 'other') return;
    if (!this.snapshot) return this.frames.add(frame);
    this.snapshot.add(frame);
    if (this.lateTimer && this.snapshot.hasPlugins) this.endSnapshotIn(this.context.timing.settleMs);
  }

  private onMode(isCluster: boolean, isMaster: boolean): void {
    const wasMaster = this.isMaster;
    this.isCluster = isCluster;
    this.isMaster = isMaster;
    if (isMaster) return wasMaster ? undefined : this.askForSnapshot();
    this.dropSnapshot();
    this.connection.link.standBy(`${this.connection.peer} is not the master of its cluster`);
  }

  private endSnapshotIn(delayMs: number): void {
    clearTimeout(this.lateTimer);
    // A frame that is being read when the time is up comes first, and sets a new timer.
    const endUnlessPutOff = () => this.lateTimer === timer && this.endSnapshot();
    const timer = setTimeout(() => void this.frames.inTurn(endUnlessPutOff), delayMs);
    this.lateTimer = timer;
  }

  private endSnapshot(): void {
    const { snapshot, context } = this;
    const { life, link, peer } = this.connection;
    if (!snapshot?.hasPlugins) {
      return life.fail(new Error(`${peer} sent no plugins for the namespace ${context.namespace}`));
    }
    if (!snapshot.hasGaps) context.accept(this.framesKey);
    this.frames.complete(snapshot);
    this.dropSnapshot();
    link.up();
  }

  private dropSnapshot(): void {
    clearTimeout(this.lateTimer);
    if (this.snapshot) this.frames.abandon(this.snapshot);
    this.snapshot = this.lateTimer = undefined;
  }

  private get framesKey(): string {
    return `a frame from ${this.connection.peer}`;
  }
}
