// All that `import ... from 'yugate'` gives an extension. Threads load it too, so it stays small.
export * from '../core/plugin-api.js';
export { type ConnectMiddleware, type MiddlewareOptions, middlewarePlugin } from './middleware/middleware-plugin.js';
