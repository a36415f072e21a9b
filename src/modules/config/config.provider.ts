import type { Provider } from '@nestjs/common';
import type { ConfigClass } from './decorators.js';
import { LoadedConfig } from './loaded-config.js';

/** Makes a group's class injectable. The group's module lists this among its providers. */
export function configProvider(group: ConfigClass): Provider {
  return { provide: group, inject: [LoadedConfig], useFactory: (config: LoadedConfig) => config.get(group) };
}
