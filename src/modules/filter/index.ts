export { CompressionMiddleware } from './compression.middleware.js';
export { CrossMiddleware } from './cross.middleware.js';
export { ExcludeMiddleware } from './exclude.middleware.js';
export { FallbackMiddleware } from './fallback.middleware.js';
export { FileSizeMiddleware } from './file-size.middleware.js';
export { FilterModule } from './filter.module.js';
export { HealthMiddleware } from './health.middleware.js';
export { OwnPathsMiddleware } from './own-paths.middleware.js';
