import type { Provider, Type } from '@nestjs/common';
import {
  BasePathMiddleware,
  CompressionMiddleware,
  CrossMiddleware,
  ExcludeMiddleware,
  FallbackMiddleware,
  FileSizeMiddleware,
  HealthMiddleware,
  OwnPathsMiddleware,
} from '../filter/index.js';
import { PluginChainMiddleware } from './plugin-chain.middleware.js';

/** The filters in running order. It is ShenYu's order, with Spring's base path and compression added. */
export const FILTERS = [
  OwnPathsMiddleware,
  BasePathMiddleware,
  CrossMiddleware,
  HealthMiddleware,
  FileSizeMiddleware,
  ExcludeMiddleware,
  FallbackMiddleware,
  CompressionMiddleware,
];

/** Every request passes these in turn, until one answers. If none does, the upstream is called. */
export const MIDDLEWARE = [...FILTERS, PluginChainMiddleware];

export const ENABLED_MIDDLEWARE = Symbol('ENABLED_MIDDLEWARE');

/** Provides `ENABLED_MIDDLEWARE`: the instances of those `classes` that are enabled, in the same order. */
export const enabledMiddleware = (classes: Type<{ readonly enabled: boolean }>[]): Provider => ({
  provide: ENABLED_MIDDLEWARE,
  inject: classes,
  useFactory: (...instances: { readonly enabled: boolean }[]) => instances.filter(({ enabled }) => enabled),
});
