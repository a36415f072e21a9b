export type { BufferUsage } from './buffers/buffer-status.service.js';
export type { Downstream, DownstreamListener } from './downstream.js';
export { isGrpcCall } from './grpc.js';
export { ENABLED_MIDDLEWARE, enabledMiddleware, FILTERS } from './middleware.js';
export { ErrorsConfig, ForwardingConfig } from './proxy.config.js';
export { ProxyModule } from './proxy.module.js';
export { RequestPipeline } from './request-pipeline.js';
export { dropForwardingClaims } from './upstream-headers.js';
