import { Injectable } from '@nestjs/common';
import { GatewayError, messageOf } from '../../core/errors/gateway-error.js';
import { builtInPlugins } from '../../plugins/built-in.js';
import { PluginRegistry } from '../routing/index.js';
import { ClusterBus, type Topic } from '../runtime/index.js';
import { ExtensionLoader } from './extension-loader.service.js';
import {
  ABORT,
  ADOPT,
  COMMIT,
  type LoadResult,
  PREPARE,
  type Proposal,
  REMOVE,
  type Version,
} from './extension-topics.js';
import { type Placement, placementOf } from './plugin-shape.js';
import { stage, type StagedPlugin } from './staged-plugin.js';
import { StartUpGate } from './start-up-gate.service.js';

interface Running {
  /** Absent for the stand-in of a guard that did not load. */
  readonly id?: string;
  readonly placement: Placement;
}

/** The worker's side: it runs what the primary's scanner sends, one step at a time. */
@Injectable()
export class ExtensionHost {
  private readonly running = new Map<string, Running>();
  private staged: StagedPlugin | undefined;
  private prepared: LoadResult | undefined;
  private lastStep: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly bus: ClusterBus,
    private readonly registry: PluginRegistry,
    private readonly loader: ExtensionLoader,
    private readonly gate: StartUpGate,
  ) {
    this.handle(ADOPT, (versions) => this.adopt(versions));
    this.handle(PREPARE, (proposal) => this.prepare(proposal));
    this.handle(COMMIT, (proposal) => this.commit(proposal));
    this.handle(ABORT, () => this.abort());
    this.handle(REMOVE, (file) => this.remove(file));
  }

  private handle<P, R>(topic: Topic<P, R>, step: (payload: P) => Promise<R>): void {
    this.bus.onWorker(topic, (payload) => {
      const result = this.lastStep.then(() => step(payload));
      this.lastStep = result.catch(() => {});
      return result;
    });
  }

  private async adopt(versions: Version[]): Promise<LoadResult[]> {
    const results: LoadResult[] = [];
    for (const version of versions) {
      const result = await this.commit({ ...version, leaving: [] });
      if (result.error !== undefined) await this.refuseInPlaceOf(version.file, result.placement ?? version.placement);
      results.push(result);
    }
    return results;
  }

  /** For a worker that starts later. A missing plugin's selectors refuse what they cover, but a global guard has none. */
  private async refuseInPlaceOf(file: string, placement: Placement | undefined): Promise<void> {
    if (placement?.role !== 'guard' || !placement.global || this.fileOf(placement.name)) return;
    if (this.gate.isIgnored(file, placement.name)) return;
    const refusal = new GatewayError(503, 503, `The plugin ${placement.name} is not running`);
    await this.registry.register({ ...placement, onRequest: () => refusal });
    this.running.set(file, { placement });
  }

  private async prepare({ file, bundle, leaving }: Proposal): Promise<LoadResult> {
    await this.abort();
    const { id } = bundle;
    const current = this.running.get(file);
    if (current?.id === id) return { file, id, placement: current.placement };
    let placement: Placement | undefined;
    try {
      const plugin = await this.loader.load(bundle);
      // A file that is still being written can look like this, so it does not count as a removal.
      if (!plugin && current) throw new Error('it no longer exports a plugin');
      if (!plugin) return { file, id };
      placement = placementOf(plugin);
      const owner = this.fileOf(plugin.name) ?? file;
      if (owner !== file && !leaving.includes(owner)) throw new Error(`${owner} already has the name ${plugin.name}`);
      this.staged = await stage(this.registry, plugin);
      return (this.prepared = { file, id, placement });
    } catch (error) {
      return { file, id, placement, error: messageOf(error) || 'it threw an error with no message' };
    }
  }

  private async commit(proposal: Proposal): Promise<LoadResult> {
    const { file, bundle } = proposal;
    // A worker that started between the two steps has missed the first.
    const isPrepared = this.prepared?.file === file && this.prepared.id === bundle.id;
    const result = isPrepared ? this.prepared! : await this.prepare(proposal);
    const { staged } = this;
    const { placement } = result;
    this.staged = this.prepared = undefined;
    if (!staged || !placement) return result;

    await staged.commit();
    this.running.delete(this.fileOf(placement.name) ?? '');
    await this.remove(file);
    this.running.set(file, { id: bundle.id, placement });
    return result;
  }

  private async abort(): Promise<void> {
    const { staged } = this;
    this.staged = this.prepared = undefined;
    await staged?.abort();
  }

  private async remove(file: string): Promise<void> {
    const name = this.running.get(file)?.placement.name;
    if (name === undefined) return;
    this.running.delete(file);
    const builtIn = builtInPlugins().find((plugin) => plugin.name === name);
    await (builtIn ? this.registry.register(builtIn) : this.registry.unregister(name));
  }

  private fileOf(pluginName: string): string | undefined {
    return [...this.running].find(([, { placement }]) => placement.name === pluginName)?.[0];
  }
}
