import { Fields } from '../../core/model/fields.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import { specsFromHandle } from '../../core/upstream/upstream-specs.js';
import type { UpstreamGroup, UpstreamSpec } from '../../core/upstream/upstream.js';
import type { Services } from './eureka-api.js';

const WEIGHT = 50;

/** A selector: one service, and the group made of its instances. */
export class ServiceRoute {
  /** In upper case; empty when the selector names none. */
  readonly serviceId: string;
  private readonly gray: readonly UpstreamSpec[];
  private services: Services | undefined;
  private signature = '[]';
  private group: UpstreamGroup | undefined;
  private released = false;

  constructor(handle: unknown) {
    const fields = new Fields(handle, 'handle');
    this.serviceId = fields.text('serviceId').trim().toUpperCase();
    const listed = fields.flag('gray', false) ? specsFromHandle(fields.raw.divideUpstreams ?? [], 'http://') : [];
    this.gray = listed.filter(({ on }) => on !== false);
  }

  /** Undefined when the service has no instances. The balancer's state lasts until they change. */
  upstreamsIn(services: Services, context: PluginContext): UpstreamGroup | undefined {
    if (services === this.services || this.released) return this.group;
    const instances = services.get(this.serviceId) ?? [];
    const gray = this.gray.filter((listed) => instances.some(({ url }) => url === listed.url));
    const specs = gray.length > 0 ? gray : instances.map((instance) => ({ ...instance, weight: WEIGHT }));
    const signature = JSON.stringify(specs);
    if (signature !== this.signature) {
      const old = this.group;
      this.group = specs.length > 0 ? context.upstreams(specs) : undefined;
      this.signature = signature;
      old?.release();
    }
    this.services = services;
    return this.group;
  }

  release(): void {
    this.released = true;
    this.group?.release();
  }
}
