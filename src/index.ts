export * from './common/extension-api.js';
export { type YugateAsyncOptions, YugateModule, type YugateOptions } from './yugate.module.js';
export { YugateGateway, type YugateSettings } from './yugate-gateway.js';
