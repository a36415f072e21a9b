export { Acceptor } from './acceptor.js';
export { DrainConfig } from './drain.config.js';
export { ListenerLimitsConfig } from './listener.config.js';
export { Listener } from './listener.service.js';
export { channelsOf, NettyConfig } from './netty.config.js';
export { NettyModule } from './netty.module.js';
export { OVERFLOW_SIZE } from './overflow.js';
export { refuseConnection } from './refusals.js';
export { socketFrom } from './socket/client-socket.js';
