import { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import { specsFromHandle } from '../../core/upstream/upstream-specs.js';
import type { UpstreamGroup, UpstreamSpec } from '../../core/upstream/upstream.js';
import type { Services } from './eureka-api.js';

export const SELECTOR = {
  serviceId: { kind: 'text', required: true, about: "The service's virtual host name in Eureka, in any case." },
  gray: {
    kind: 'flag',
    default: false,
    about: 'Sends all traffic to the instances in `divideUpstreams`, for as long as one of them can take it.',
  },
  divideUpstreams: {
    kind: 'any',
    about:
      'The gray instances: a list of `{ upstreamUrl, protocol, weight, status }`. ' +
      'An entry counts only while Eureka lists its address too.',
  },
} as const satisfies HandleFields;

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

  constructor(json: unknown) {
    const fields = new Fields(json, 'handle');
    const handle = new Handle(fields, SELECTOR);
    this.serviceId = handle.text('serviceId').trim().toUpperCase();
    const listed = handle.flag('gray') ? specsFromHandle(fields.raw.divideUpstreams ?? [], 'http://') : [];
    this.gray = listed.filter(({ on }) => on !== false).map((spec) => ({ ...spec, gray: true }));
  }

  /** Undefined when the service has no instances. The balancer's state lasts until they change. */
  upstreamsIn(services: Services, context: PluginContext): UpstreamGroup | undefined {
    if (services === this.services || this.released) return this.group;
    const instances = services.get(this.serviceId) ?? [];
    const gray = this.gray.filter((listed) => instances.some(({ url }) => url === listed.url));
    const others = instances.filter(({ url }) => !gray.some((listed) => listed.url === url));
    const specs = [...gray, ...others.map((instance) => ({ ...instance, weight: WEIGHT }))];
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
