import type { FactoryProvider } from '@nestjs/common';
import type { Http2Server, Http2ServerOptions } from './http2-server.js';
import { Http2Config, Http2LimitsConfig } from './http2.config.js';

export const CREATE_HTTP2_SERVER = Symbol('CREATE_HTTP2_SERVER');

/** Gives undefined when HTTP/2 is off. */
export type CreateHttp2Server = (options: Omit<Http2ServerOptions, 'http2Limits'>) => Http2Server | undefined;

/** Loads the HTTP/2 server only for a gateway that uses it. */
export const http2ServerProvider: FactoryProvider<CreateHttp2Server> = {
  provide: CREATE_HTTP2_SERVER,
  inject: [Http2Config, Http2LimitsConfig],
  async useFactory({ enabled }: Http2Config, http2Limits: Http2LimitsConfig) {
    if (!enabled) return () => undefined;
    const { Http2Server } = await import('./http2-server.js');
    return (options) => new Http2Server({ ...options, http2Limits });
  },
};
