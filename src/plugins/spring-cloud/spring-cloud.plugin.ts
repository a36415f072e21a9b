import { GatewayError } from '../../core/errors/gateway-error.js';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import type { CompileScope, Match, Plugin } from '../../core/plugin/plugin.js';
import { balancerNamed } from '../../core/upstream/balancers.js';
import { BALANCER_NAMES, type CallPolicy } from '../../core/upstream/upstream.js';
import { readTimeout } from '../shared/call-policy.js';
import { whenReady } from '../shared/when-ready.js';
import { EurekaRegistry } from './eureka-registry.js';
import { SELECTOR, ServiceRoute } from './service-route.js';

const RULE = {
  loadBalance: {
    kind: 'choice',
    choices: BALANCER_NAMES,
    default: 'roundRobin',
    about: "How a request's instance is chosen.",
  },
  timeout: {
    kind: 'number',
    default: 3000,
    about: "How long to wait for the instance's response headers, in milliseconds. There are no retries.",
  },
  path: { kind: 'text', noEffect: true, about: 'shenyu-admin sends this field, and ShenYu ignores it too.' },
} as const satisfies HandleFields;

const NO_SERVICE_ID = new GatewayError(200, -108, 'You are not configured or do not match springcloud serviceId!');
const NO_INSTANCES = new GatewayError(200, -109, 'SpringCloud serviceId does not exist or is configured incorrectly!');

export class SpringCloudPlugin implements Plugin<void, CallPolicy, ServiceRoute> {
  readonly name = 'springCloud';
  readonly order = 200;
  readonly role = 'proxy';
  readonly rpcTypes = ['springCloud'];
  readonly fields = { config: {}, selector: SELECTOR, rule: RULE };
  private context!: PluginContext;
  private registry: EurekaRegistry | undefined;

  setup(context: PluginContext): void {
    this.context = context;
  }

  /** Any edit pauses the registry, so that a plugin which is disabled or has lost its last selector asks nothing. */
  compileConfig(_config: Fields, scope: CompileScope): void {
    scope.onRelease(() => this.registry?.pause());
  }

  compileSelector(handle: unknown, scope: CompileScope): ServiceRoute {
    const route = new ServiceRoute(handle);
    scope.onRelease(() => {
      route.release();
      this.registry?.pause();
    });
    return route;
  }

  compileRule(fields: Fields): CallPolicy {
    const balancer = balancerNamed(new Handle(fields, RULE).text('loadBalance'));
    return { balancer, retries: 0, failover: false, timeoutMs: readTimeout(fields) ?? RULE.timeout.default };
  }

  onRequest(exchange: Exchange, match: Match<void, CallPolicy, ServiceRoute>): Outcome | Promise<Outcome> {
    const { selector: route, rule: policy } = match;
    if (route.serviceId === '') return NO_SERVICE_ID;
    this.registry ??= new EurekaRegistry(this.context);
    return whenReady(this.registry.current(), (services) => {
      const upstreams = route.upstreamsIn(services, this.context);
      return upstreams?.live().length ? exchange.proxyTo({ upstreams, policy }) : NO_INSTANCES;
    });
  }

  dispose(): void {
    this.registry?.pause();
  }
}
