export { Dialer } from './dial/dialer.js';
export { HttpClientConfig } from './http-client.config.js';
export { HttpClientModule } from './http-client.module.js';
export { HttpClient, type HttpRequest, type UpgradeListener } from './http-client.js';
export { ConnectionHolder } from './pool/connection-holder.js';
