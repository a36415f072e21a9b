// The part of the core that plugins are written against.
export { GatewayError, type GatewayErrorOptions } from './errors/gateway-error.js';
export type * from './exchange/exchange.js';
export { HeaderList } from './exchange/header-list.js';
export type * from './limits/limits.js';
export { FieldError, Fields } from './model/fields.js';
export type { AppAuthData, ConditionData, MetaData, RuleData, SelectorData } from './model/records.js';
export type * from './plugin/handle-fields.js';
export { Handle } from './plugin/handle.js';
export type * from './plugin/logger.js';
export type * from './plugin/plugin-context.js';
export * from './plugin/plugin.js';
export type * from './tasks/tasks.js';
export type { Endpoint } from './upstream/endpoint.js';
export * from './upstream/transport.js';
export type {
  BalancerName,
  CallPolicy,
  Upstream,
  UpstreamGroup,
  UpstreamPlan,
  UpstreamSpec,
} from './upstream/upstream.js';
