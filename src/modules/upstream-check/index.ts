export { UpstreamCheckModule } from './upstream-check.module.js';
export type { UpstreamState } from './upstream-check.topics.js';
