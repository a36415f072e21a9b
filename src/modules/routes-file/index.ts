export { findLackingPlugins } from './check/lacking-plugins.js';
export { findNeverWinning } from './check/never-wins.js';
export type { WrittenRoute } from './compile/written-routes.js';
export { compileRoutes } from './compile-routes.js';
export { toLongForm } from './format/to-long-form.js';
export { loadRoutes } from './read-routes.js';
export { RoutesFileConfig } from './routes-file.config.js';
export { RoutesFileModule } from './routes-file.module.js';
export { RoutesFileService } from './routes-file.service.js';
