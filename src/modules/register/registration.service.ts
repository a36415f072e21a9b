import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { LoadedConfig } from '../config/loaded-config.js';
import { pause } from '../../common/control-plane/backoff.js';
import { type Attempt, describeError, keepTrying } from '../../common/control-plane/keep-trying.js';
import { ServerConfig } from '../config/shared/server.config.js';
import { ClusterBus } from '../runtime/cluster/cluster-bus.js';
import { Lifecycle } from '../runtime/lifecycle.js';
import { Log } from '../runtime/log.js';
import { StatusBoard } from '../runtime/status-board.js';
import { ownAddress } from './own-address.js';
import { RegisterConfig, type RegisterType } from './register.config.js';
import { joinConsul } from './registries/consul.registry.js';
import { joinEtcd } from './registries/etcd.registry.js';
import type { Join, RegistryEntry } from './registries/registry.js';
import { joinZooKeeper } from './registries/zookeeper.registry.js';

const JOINS: Record<RegisterType, Join> = { zookeeper: joinZooKeeper, etcd: joinEtcd, consul: joinConsul };
const LEAVE_LIMIT_MS = 2000;

/** Keeps the gateway in a registry from the moment its port is bound to the start of a drain. */
@Injectable()
export class Registration implements OnModuleInit, OnModuleDestroy {
  private readonly stop = new AbortController();
  /** The latest entry that was written, once a write under way has ended. */
  private entry: Promise<RegistryEntry | undefined> = Promise.resolve(undefined);
  private state: 'registering' | 'registered' | 'left' = 'registering';
  private address: string | undefined;
  private lastError: string | undefined;

  constructor(
    private readonly settings: RegisterConfig,
    private readonly config: LoadedConfig,
    private readonly bus: ClusterBus,
    private readonly lifecycle: Lifecycle,
    private readonly board: StatusBoard,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    const { enabled, registerType: type, props } = this.settings;
    if (!enabled || !this.bus.isPrimary) return;
    this.board.provide('registration', () => {
      return { type, state: this.state, address: this.address, lastError: this.lastError };
    });
    const options = {
      what: `registration in ${type}`,
      log: this.log,
      signal: this.stop.signal,
      backoff: { minMs: props.baseSleepTime, maxMs: props.maxSleepTime },
      onFailure: (message: string) => {
        this.lastError = message;
        this.enter('registering');
      },
    };
    this.lifecycle.onListening((port) => void keepTrying(options, (attempt) => this.stay(props.port ?? port, attempt)));
    this.lifecycle.onDrain(() => this.leave());
  }

  onModuleDestroy(): void {
    this.stop.abort();
  }

  private async stay(port: number, attempt: Attempt): Promise<void> {
    if (this.hasLeft()) return;
    const { settings, config } = this;
    const { name: appName, host: hint } = settings.props;
    const host = ownAddress({ host: hint, bound: config.get(ServerConfig).address, env: config.snapshot().env });
    this.address = `${host}:${port}`;
    const joining = JOINS[settings.registerType as RegisterType]({ appName, host, port }, settings, attempt);
    const earlier = this.entry;
    this.entry = joining.catch(() => earlier);
    const entry = await joining;
    this.enter('registered');
    this.log.info(`Registered ${this.address} as ${appName} in ${settings.registerType}`);
    attempt.succeeded();
    await entry.keep().catch(async (error: unknown) => {
      // Leaving looks like a loss from here, and still needs the connection.
      if (!this.hasLeft()) throw error;
      await pause(LEAVE_LIMIT_MS, attempt.signal);
    });
  }

  private async leave(): Promise<void> {
    this.state = 'left';
    const leaving = this.entry.then((entry) => entry?.leave());
    const late = pause(LEAVE_LIMIT_MS, this.stop.signal).then(() => Promise.reject(new Error('it did not answer')));
    await Promise.race([leaving, late]).catch((error: unknown) => {
      this.log.warn(
        `Could not leave ${this.settings.registerType}, where the entry will lapse: ${describeError(error)}`,
      );
    });
    this.stop.abort();
  }

  private hasLeft(): boolean {
    return this.state === 'left';
  }

  private enter(state: Registration['state']): void {
    if (!this.hasLeft()) this.state = state;
  }
}
