import { GatewayError } from './gateway-error.js';

const CHECK = 'please check your configuration!';

export const noSelector = (plugin: string) => new GatewayError(200, -107, `${plugin}:Can not find selector, ${CHECK}`);
export const noRule = (plugin: string) => new GatewayError(200, -102, `${plugin}:Rule not found!`);
export const NO_LIVE_UPSTREAM = new GatewayError(200, -119, `Can not find healthy upstream url, ${CHECK}`);
export const NO_URL = new GatewayError(200, -106, `Can not find url, ${CHECK}`);
export const NO_RESULT = new GatewayError(200, -103, 'Service invocation exception, or no result is returned!');

export const unavailable = (message: string, cause?: unknown) => new GatewayError(503, 503, message, { cause });
export const cannotRun = (plugin: string) => unavailable(`The ${plugin} plugin covers this request and cannot run`);
export const noPluginFor = (rpcType: string) =>
  unavailable(`This is a ${rpcType} route, and the gateway has no ${rpcType} plugin`);
