import { parse } from 'node:path';
import { Injectable } from '@nestjs/common';
import { unavailable } from '../../core/errors/standard-errors.js';
import { standInForGlobalGuard } from '../../core/routing/missing-plugins.js';
import { IgnoredPluginsConfig, PluginRegistry } from '../routing/index.js';
import { ClusterBus, Lifecycle, Log } from '../runtime/index.js';
import { isIgnored, isJar } from './extension-folder.js';
import { ExtensionStates, type Failure, FOLDER } from './extension-states.service.js';
import { UNLOADED } from './extension-topics.js';

const STAND_IN = '(extensions)';

const describe = (file: string): string => (file === FOLDER ? 'the extension folder' : `the extension ${file}`);

/**
 * An extension that does not load at start-up may have been a global guard. So the gateway stays unready, and refuses
 * every request, until the whole folder has loaded once. After that, a broken file leaves the last good state serving.
 */
@Injectable()
export class StartUpGate {
  private isOpen = false;
  private unloaded: string[] = [];
  private holds: (() => void)[] = [];

  constructor(
    private readonly states: ExtensionStates,
    private readonly ignored: IgnoredPluginsConfig,
    private readonly registry: PluginRegistry,
    private readonly bus: ClusterBus,
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
  ) {
    bus.onWorker(UNLOADED, (files) => this.refuseFor(files));
    bus.greetWorkers(UNLOADED, () => this.unloaded);
  }

  get isShut(): boolean {
    return this.unloaded.length > 0;
  }

  isIgnored(file: string, plugin: string | undefined): boolean {
    return isIgnored(this.ignored.ignore, file, plugin);
  }

  /** On the primary, when files have loaded or failed. */
  async update(): Promise<void> {
    if (this.isOpen) return;
    const counts = ({ file, plugin }: Failure) =>
      !isJar(file) && !this.isIgnored(file, plugin) && !this.hasRunningTwin({ file, plugin });
    const files = this.states
      .failures()
      .filter(counts)
      .map(({ file }) => file);
    if (files.join('/') === this.unloaded.join('/')) return;
    this.unloaded = files;
    const earlier = this.holds;
    this.holds = files.map((file) => this.lifecycle.holdReadiness(describe(file)));
    for (const file of files) {
      this.log.error(`Every request gets 503 until ${describe(file)} loads, or yugate.plugins.ignore lists "${file}"`);
    }
    await this.bus.askWorkers(UNLOADED, files);
    for (const release of earlier) release();
  }

  /** On the primary, once every worker has tried every file. If nothing is missing, the gate stays open for good. */
  async settle(): Promise<void> {
    await this.update();
    this.isOpen = !this.isShut;
  }

  /** `auth.ts` loses its plugin's name to the `auth.js` that was compiled from it, and so nothing is missing. */
  private hasRunningTwin({ file, plugin }: Failure): boolean {
    const isTwin = (other: string) => other !== file && parse(other).name === parse(file).name;
    return plugin !== undefined && this.states.status().some((other) => other.plugin === plugin && isTwin(other.file));
  }

  private async refuseFor([file]: string[]): Promise<void> {
    if (file === undefined) {
      if (this.registry.has(STAND_IN)) await this.registry.unregister(STAND_IN);
      return;
    }
    const refusal = unavailable(`The gateway is waiting for ${describe(file)}, which did not load`);
    await this.registry.register(standInForGlobalGuard(STAND_IN, refusal));
  }
}
