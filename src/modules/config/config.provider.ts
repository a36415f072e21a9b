import type { Provider } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { instanceFrom } from './config-tree.js';
import { type ConfigClass, configGroups } from './decorators.js';

/** Makes a group's class injectable. The group's module lists this among its providers. */
export function configProvider(group: ConfigClass): Provider {
  const useFactory = (service: ConfigService) => {
    const prefix = configGroups().find(({ of }) => of === group)?.prefixes[0];
    if (prefix === undefined) throw new Error(`${group.name} is not a @ConfigGroup`);
    return instanceFrom(group, service.getOrThrow(prefix));
  };
  return { provide: group, inject: [ConfigService], useFactory };
}
