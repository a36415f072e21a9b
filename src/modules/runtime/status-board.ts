import { Injectable } from '@nestjs/common';
import { ClusterBus, topic } from './cluster/cluster-bus.js';

const STATUS = topic<void, Record<string, unknown>>('status');
const SECTION = topic<string, unknown>('status.section');

/** The status document. Each module provides its section on the primary; any process may read the whole. */
@Injectable()
export class StatusBoard {
  private readonly sections = new Map<string, () => unknown>();

  constructor(private readonly bus: ClusterBus) {
    bus.onPrimary(STATUS, async () => {
      const entries = [...this.sections].map(async ([name, read]) => [name, await read()] as const);
      return Object.fromEntries(await Promise.all(entries));
    });
    bus.onPrimary(SECTION, (name) => this.sections.get(name)?.());
  }

  /** `read` gives plain JSON data with no secret in it, or a promise of that. */
  provide(section: string, read: () => unknown): void {
    this.sections.set(section, read);
  }

  read(): Promise<Record<string, unknown>> {
    return this.bus.askPrimary(STATUS, undefined);
  }

  /** Undefined when no module provides the section, as when its feature is off. */
  readSection<Section>(name: string): Promise<Section | undefined> {
    return this.bus.askPrimary(SECTION, name) as Promise<Section | undefined>;
  }
}
