export { JsonBody, OptionalQuery } from './local-input.js';
export { LocalKeyGuard } from './local-key.guard.js';
export { LocalKeyModule } from './local-key.module.js';
export { LocalKey } from './local-key.js';
export { hasLocalApi, LocalConfig } from './local.config.js';
export { LocalModule } from './local.module.js';
export { ON_MANAGEMENT_PORT } from './management-port.guard.js';
export { ManagementPortModule } from './management-port.module.js';
export { CONSOLE_PATH, DUMP_PATHS, type DumpName, isLocalApiPath, isManagementPath, isPageFile } from './own-paths.js';
