// The paths that the gateway serves itself, behind the local key, instead of proxying them.

export const isLocalApiPath = (path: string): boolean => path.startsWith('/shenyu/');

export const CONSOLE_PATH = '/yugate/console';

const PAGE_FILE = /^\/yugate\/console(?:\/(?:[a-z]+\.(?:js|css|svg))?)?$/;

/**
 * The console's static files need no key, because a browser cannot send one for them. They are the same for every
 * gateway and hold no data.
 */
export const isPageFile = (path: string): boolean => path.startsWith(CONSOLE_PATH) && PAGE_FILE.test(path);

const DUMP_NAMES = [
  'plugins',
  'pluginData',
  'selectorData',
  'ruleData',
  'metadata',
  'metadataCache',
  'selectorMatchCache',
  'ruleMatchCache',
] as const;

export type DumpName = (typeof DUMP_NAMES)[number];

export const DUMP_PATHS: readonly string[] = DUMP_NAMES.map((name) => `/actuator/${name}`);

export const isManagementPath = (path: string): boolean =>
  path.startsWith('/yugate/') || (path.startsWith('/actuator/') && DUMP_PATHS.includes(path));
