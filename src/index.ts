export * from './core/plugin-api.js';
export { YugateGateway, YugateModule, type YugateOptions } from './yugate.module.js';
