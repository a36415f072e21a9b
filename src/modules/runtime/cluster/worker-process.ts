import { type ChildProcess, fork } from 'node:child_process';
import { relayLines } from '../../../common/process/relay-lines.js';
import { standardOutput } from '../../../common/process/standard-output.js';
import { messageOf } from '../../../core/errors/gateway-error.js';
import type { ConfigSnapshot } from '../../config/index.js';
import { logsToTerminal, TERMINAL_ARGUMENT } from '../log.js';
import { Peer, PeerGoneError } from './peer.js';
import type { PrimaryBus } from './primary-bus.js';
import { BOOTED, FAILED, HELLO, PING } from './topics.js';

const START_LIMIT_MS = 120_000;
const PINGS_IN_A_STALL = 4;

export interface WorkerSetup {
  /** The program that a worker runs. */
  readonly entry: URL;
  readonly bus: PrimaryBus;
  /** Resolves once the primary can answer its workers. */
  readonly config: Promise<ConfigSnapshot>;
  readonly stallMs: number;
}

/** One worker process, as the primary sees it. */
export class WorkerProcess {
  readonly peer: Peer;
  /** True once it has the current routes; false if it ends first. */
  readonly ready: Promise<boolean>;
  /** Why it ended. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;
  private markReady!: (ready: boolean) => void;
  private killedFor: string | undefined;
  private watchdog: NodeJS.Timeout;

  constructor(
    private readonly id: number,
    private readonly setup: WorkerSetup,
  ) {
    const args = logsToTerminal() ? [TERMINAL_ARGUMENT] : [];
    const child = fork(setup.entry, args, { serialization: 'advanced', stdio: ['ignore', 'pipe', 'inherit', 'ipc'] });
    // A child that could not be started may have no output.
    if (child.stdout) relayLines(child.stdout, standardOutput);
    this.child = child;
    this.peer = new Peer(child, (name, payload) => this.serve(name, payload));
    this.watchdog = setTimeout(() => this.kill(`it did not start within ${START_LIMIT_MS} ms`), START_LIMIT_MS);
    this.ready = new Promise((resolve) => (this.markReady = resolve));
    this.ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(error.message));
      // Not 'close', which never comes if a socket was on its way. The last messages and lines are read in this turn.
      child.on('exit', (code, signal) => setImmediate(resolve, signal ?? `exit code ${code}`));
    }).then((reason) => {
      clearTimeout(this.watchdog);
      this.peer.close();
      this.markReady(false);
      setup.bus.leave(id);
      return this.killedFor ?? reason;
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  kill(reason: string): void {
    this.killedFor ??= reason;
    this.child.kill('SIGKILL');
  }

  private serve(name: string, payload: unknown): unknown {
    if (name === HELLO.name) return this.setup.config;
    if (name === BOOTED.name) return this.join();
    if (name === FAILED.name) return this.kill(String(payload));
    return this.setup.bus.handlers.call(name, payload, this.id);
  }

  private async join(): Promise<void> {
    try {
      await this.setup.bus.join(this.id, this.peer);
      this.watch();
      this.markReady(true);
    } catch (error) {
      if (!(error instanceof PeerGoneError)) this.kill(messageOf(error));
    }
  }

  /** Kills a worker that stops answering pings. Ticks are counted, not time, so a pause of the primary kills no worker. */
  private watch(): void {
    const { stallMs } = this.setup;
    let silentPeriods = 0;
    const heard = () => (silentPeriods = 0);
    clearTimeout(this.watchdog);
    this.watchdog = setInterval(() => {
      if (silentPeriods === PINGS_IN_A_STALL) this.kill(`it did not answer for ${stallMs} ms`);
      else if (silentPeriods++ === 0) this.peer.ask(PING.name).then(heard, heard);
    }, stallMs / PINGS_IN_A_STALL);
  }
}
