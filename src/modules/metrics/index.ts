export { MetricsConfig } from './metrics.config.js';
export { MetricsModule } from './metrics.module.js';
export { type RouteSource, sourcesOf, type StatusSections } from './status-sections.js';
export { TrafficModule } from './traffic/traffic.module.js';
export { Traffic, type TrafficSample } from './traffic/traffic.service.js';
export { bucketOf, EDGES_MS, latencyMsOf, percentileMs } from './traffic/traffic-counts.js';
export { waitForWorkers } from './wait-for-workers.js';
