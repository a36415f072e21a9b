export type { SourceStatus } from './source-health.js';
export { SyncSourcesModule } from './sync-sources.module.js';
export { SyncSources } from './sync-sources.service.js';
export { ACCEPT_EMPTY } from './sync-topics.js';
export { SyncModule } from './sync.module.js';
