import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { pause } from '../../common/control-plane/backoff.js';
import { type Attempt, describeError, keepTrying } from '../../common/control-plane/keep-trying.js';
import { withTimeout } from '../../common/timeout.js';
import { ConfigContext, ServerConfig } from '../config/index.js';
import { ClusterBus, Lifecycle, Log, StatusBoard } from '../runtime/index.js';
import { ownAddress } from './own-address.js';
import { RegisterConfig, type RegisterType } from './register.config.js';
import { joinConsul } from './registries/consul.registry.js';
import { joinEtcd } from './registries/etcd.registry.js';
import type { Join, RegistryEntry } from './registries/registry.js';
import { joinZooKeeper } from './registries/zookeeper.registry.js';

const JOINS: Record<RegisterType, Join> = { zookeeper: joinZooKeeper, etcd: joinEtcd, consul: joinConsul };
const LEAVE_LIMIT_MS = 2000;

/** The status section `registration`. */
export interface RegistrationStatus {
  readonly type: string;
  readonly state: 'registering' | 'registered' | 'left';
  readonly address: string | undefined;
  readonly lastError: string | undefined;
}

/** Keeps the gateway in a registry from the moment its port is bound to the start of a drain. */
@Injectable()
export class Registration implements OnModuleInit, OnModuleDestroy {
  private readonly stop = new AbortController();
  /** The latest entry that was written, once a write under way has ended. */
  private entry: Promise<RegistryEntry | undefined> = Promise.resolve(undefined);
  private state: RegistrationStatus['state'] = 'registering';
  private address: string | undefined;
  private lastError: string | undefined;

  constructor(
    private readonly settings: RegisterConfig,
    private readonly server: ServerConfig,
    private readonly context: ConfigContext,
    private readonly bus: ClusterBus,
    private readonly lifecycle: Lifecycle,
    private readonly board: StatusBoard,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    const { enabled, registerType: type, props } = this.settings;
    if (!enabled || !this.bus.isPrimary) return;
    this.board.provide('registration', (): RegistrationStatus => {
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
    const { settings } = this;
    const { name: appName, host: hint } = settings.props;
    const host = ownAddress({ host: hint, bound: this.server.address, env: this.context.env });
    this.address = `${host}:${port}`;
    const joining = JOINS[settings.registerType as RegisterType]({ appName, host, port }, settings, attempt);
    const earlier = this.entry;
    this.entry = joining.catch(() => earlier);
    const entry = await joining;
    this.enter('registered');
    this.log.info(`Registered ${this.address} as ${appName} in ${settings.registerType}`);
    attempt.succeeded();
    await entry.keep().catch(async (error: unknown) => {
      // Leaving removes the entry, which ends `keep` too. The connection must stay open until leaving is done.
      if (!this.hasLeft()) throw error;
      await pause(LEAVE_LIMIT_MS, attempt.signal);
    });
  }

  private async leave(): Promise<void> {
    this.state = 'left';
    const leaving = this.entry.then((entry) => entry?.leave());
    const giveUp = () => {
      throw new Error('it did not answer');
    };
    await withTimeout(leaving, LEAVE_LIMIT_MS, giveUp).catch((error: unknown) => {
      this.log.warn(
        `Could not leave ${this.settings.registerType}, where the entry will lapse: ${describeError(error)}`,
      );
    });
    this.stop.abort();
  }

  private hasLeft(): boolean {
    return this.state === 'left';
  }

  private enter(state: RegistrationStatus['state']): void {
    if (!this.hasLeft()) this.state = state;
  }
}
