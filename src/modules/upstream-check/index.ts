export { RouteHealth, type RoutesWithoutUpstream } from './route-health.service.js';
export { UpstreamCheckModule } from './upstream-check.module.js';
export type { UpstreamState } from './upstream-check.topics.js';
export {
  hasLiveUpstream,
  healthOf,
  servingOf,
  troubleOf,
  type Troubles,
  type UpstreamHealth,
} from './upstream-health.js';
export { UpstreamStatus } from './upstream-status.service.js';
