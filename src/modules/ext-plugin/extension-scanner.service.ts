import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { messageOf } from '../../core/errors/gateway-error.js';
import { ConfigContext } from '../config/index.js';
import { ClusterBus, Jobs, Lifecycle, StatusBoard } from '../runtime/index.js';
import { type Compiled, compileFolder } from './compile-folder.js';
import { ExtPluginConfig } from './ext-plugin.config.js';
import { extensionFolder } from './extension-folder.js';
import { ExtensionStates, FOLDER } from './extension-states.service.js';
import { ABORT, ADOPT, COMMIT, type LoadResult, PREPARE, type Proposal, REMOVE, SCAN } from './extension-topics.js';
import { StartUpGate } from './start-up-gate.service.js';

/** While a file keeps the gateway shut, it is tried this often: its cause may be a service that is still starting. */
const RETRY_MS = 5000;

/** The primary's side: it compiles the folder, and has all the workers take a change or none of them. */
@Injectable()
export class ExtensionScanner implements OnModuleInit, OnModuleDestroy {
  private current: Promise<void> = Promise.resolve();
  private next: Promise<void> | undefined;
  private stopped = false;

  constructor(
    private readonly settings: ExtPluginConfig,
    private readonly context: ConfigContext,
    private readonly bus: ClusterBus,
    private readonly states: ExtensionStates,
    private readonly gate: StartUpGate,
    private readonly lifecycle: Lifecycle,
    private readonly jobs: Jobs,
    private readonly board: StatusBoard,
  ) {}

  async onModuleInit(): Promise<void> {
    const { bus, states, gate, settings } = this;
    if (!bus.isPrimary || !settings.enabled) return;
    this.board.provide('extensions', () => states.status());
    bus.onPrimary(SCAN, () => this.scan().then(() => states.status()));

    for (const [file, compiled] of (await this.compile()) ?? []) {
      if (typeof compiled === 'string') states.fail(file, compiled);
      else states.accept(file, compiled);
    }
    const record = (results: LoadResult[]) => {
      for (const result of results) states.record(result);
      return gate.update();
    };
    bus.greetWorkers(
      ADOPT,
      () => states.versions(),
      (results) => void record(results),
    );
    await record((await bus.askWorkers(ADOPT, states.versions())).flat());
    this.lifecycle.onListening(() => {
      void gate.settle();
      if (!gate.isShut) return;
      this.jobs.schedule('extension-retry', { periodMs: RETRY_MS }, () => (gate.isShut ? this.scan() : undefined));
    });

    const timing = { periodMs: settings.scheduleTime * 1000, firstDelayMs: settings.scheduleDelay * 1000 };
    this.jobs.schedule('extension-scan', timing, () => this.scan());
    this.lifecycle.onReload(() => this.scan());
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    await this.current;
  }

  /** Resolves after a scan that began later than this call. Scans never overlap, and at most one waits. */
  private scan(): Promise<void> {
    this.next ??= this.current.then(async () => {
      this.next = undefined;
      await this.applyChanges().catch((error: unknown) => this.states.fail(FOLDER, messageOf(error)));
      await this.gate.settle();
    });
    return (this.current = this.next);
  }

  private async applyChanges(): Promise<void> {
    const { states } = this;
    const found = this.stopped ? undefined : await this.compile();
    if (!found) return;
    const leaving = states.files().filter((file) => !found.has(file));
    for (const [file, bundle] of found) {
      if (this.stopped) return;
      if (typeof bundle === 'string') states.fail(file, bundle);
      else if (!states.isSettled(file, bundle)) await this.propose({ file, bundle, leaving });
    }
    // Last, so that a renamed file's plugin is never missing from the chain.
    for (const file of leaving) {
      states.forget(file);
      await this.bus.askWorkers(REMOVE, file);
    }
  }

  private async propose(proposal: Proposal): Promise<void> {
    const { bus, states } = this;
    const prepared = await bus.askWorkers(PREPARE, proposal);
    const failed = prepared.find(({ error }) => error !== undefined);
    if (failed || prepared.length === 0) {
      await bus.askWorkers(ABORT, undefined);
      return states.fail(proposal.file, failed?.error ?? 'no worker was running to try it', failed?.placement?.name);
    }
    states.accept(proposal.file, proposal.bundle);
    if (!prepared.some(({ placement }) => placement)) return;
    for (const result of await bus.askWorkers(COMMIT, proposal)) states.record(result);
  }

  /** Undefined when the folder cannot be read, which is not the same as its being empty. */
  private async compile(): Promise<Map<string, Compiled> | undefined> {
    try {
      return await compileFolder(extensionFolder(this.settings, this.context), this.settings.threads);
    } catch (error) {
      this.states.fail(FOLDER, messageOf(error));
      return undefined;
    }
  }
}
