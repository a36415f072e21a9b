import { Injectable } from '@nestjs/common';
import type { Step } from '../../../core/routing/route-table.js';
import { Router } from '../../routing/index.js';
import { ClusterBus, topic } from '../../runtime/index.js';
import { masked } from '../masked.js';
import type { Dump } from './record-dumps.service.js';

type Level = 'selector' | 'rule';
/** By path. A remembered miss is null. */
type Entries = [path: string, record: object | null][];

const ASK = topic<Level, Dump>('console.caches');
const READ = topic<Level, [plugin: string, entries: Entries][]>('console.cacheEntries');

/** Entries from before an edit are still held, but never used, so they are left out. */
function entriesOf({ selectors, routes, selectorCache, ruleCache }: Step, level: Level): Entries {
  if (level === 'selector') {
    const current = [...(selectorCache?.entries() ?? [])].filter(([, { version }]) => version === selectors.version);
    return current.map(([path, { id }]) => [
      path,
      id === undefined ? null : masked('SELECTOR', selectors.get(id)!.data),
    ]);
  }
  const byVersion = new Map(Array.from(routes.values(), ({ rules }) => [rules.version, rules]));
  const current = [...(ruleCache?.entries() ?? [])].filter(([, { version }]) => byVersion.has(version));
  return current.map(([path, { id, version }]) => [
    path,
    id === undefined ? null : masked('RULE', byVersion.get(version)!.get(id)!.data),
  ]);
}

/** The L1 caches of all the workers, as one. */
@Injectable()
export class CacheDumps {
  constructor(
    private readonly bus: ClusterBus,
    router: Router,
  ) {
    bus.onWorker(READ, (level) =>
      router.table.steps.map((step): [string, Entries] => [step.plugin.name, entriesOf(step, level)]),
    );
    bus.onPrimary(ASK, async (level) => {
      const merged = new Map<string, object>();
      for (const [plugin, entries] of (await bus.askWorkers(READ, level)).flat()) {
        if (entries.length > 0) merged.set(plugin, { ...merged.get(plugin), ...Object.fromEntries(entries) });
      }
      return Object.fromEntries(merged);
    });
  }

  read(level: Level): Promise<Dump> {
    return this.bus.askPrimary(ASK, level);
  }
}
