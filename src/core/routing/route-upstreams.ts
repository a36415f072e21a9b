import { messageOf } from '../errors/gateway-error.js';
import { parseEmbedded } from '../model/fields.js';
import type { DiscoverySyncData, SelectorData } from '../model/records.js';
import type { EndpointRegistry } from '../upstream/endpoint-registry.js';
import { specFromDiscovery, specsFromHandle } from '../upstream/upstream-specs.js';
import type { UpstreamGroup, UpstreamSpec } from '../upstream/upstream.js';
import type { Findings } from './findings.js';

const addressOf = ({ protocol, url }: UpstreamSpec): string => protocol + url;

/** The upstream groups of one plugin's selectors. */
export class RouteUpstreams {
  private readonly held = new Map<string, { source: DiscoverySyncData | string; group: UpstreamGroup }>();
  private replaced: UpstreamGroup[] = [];

  constructor(
    private readonly protocol: string,
    private readonly registry: EndpointRegistry,
    private readonly problems: Findings,
  ) {}

  /** A discovery list, even an empty one, wins over the handle. A list that cannot be read leaves the last one. */
  update(selector: SelectorData, discovery: DiscoverySyncData | undefined): UpstreamGroup {
    const source = discovery ?? selector.handle;
    const old = this.held.get(selector.id);
    if (old?.source === source) return old.group;
    this.problems.clear('DISCOVER_UPSTREAM', selector.id);
    const specs = this.read(source, (error) =>
      this.problems.set('DISCOVER_UPSTREAM', selector.id, selector.name, messageOf(error)),
    );
    const group = !specs && old ? old.group : this.registry.group(this.inForce(specs ?? [], old?.group));
    if (old && old.group !== group) this.replaced.push(old.group);
    this.held.set(selector.id, { source, group });
    return group;
  }

  remove(selectorId: string): void {
    const old = this.held.get(selectorId);
    if (old) this.replaced.push(old.group);
    this.held.delete(selectorId);
    this.problems.clear('DISCOVER_UPSTREAM', selectorId);
  }

  /** Call after every new group has been made, so that an address which only moved keeps its health. */
  releaseReplaced(): void {
    for (const group of this.replaced) group.release();
    this.replaced = [];
  }

  private read(source: DiscoverySyncData | string, report: (error: unknown) => void): UpstreamSpec[] | undefined {
    const orReport = (read: () => UpstreamSpec[]) => {
      try {
        return read();
      } catch (error) {
        return void report(error);
      }
    };
    if (typeof source === 'string')
      return orReport(() => specsFromHandle(parseEmbedded(source, 'handle'), this.protocol));
    const listed = source.upstreamDataList;
    const specs = listed.flatMap((data) => orReport(() => [specFromDiscovery(data, this.protocol)]) ?? []);
    return specs.length === 0 && listed.length > 0 ? undefined : specs;
  }

  private inForce(specs: readonly UpstreamSpec[], old: UpstreamGroup | undefined): readonly UpstreamSpec[] {
    // ShenYu's websocket plugin does not read `gray`.
    const listed = this.protocol === 'ws://' ? specs.map((spec) => ({ ...spec, gray: false })) : specs;
    if (!old) return listed;
    const startedAt = new Map(old.all.map((upstream) => [addressOf(upstream), upstream.startedAt]));
    return listed.map((spec) => ({ ...spec, startedAt: spec.startedAt ?? startedAt.get(addressOf(spec)) }));
  }
}
