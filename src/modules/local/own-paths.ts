export const CONSOLE_PATH = '/yugate/console';

const PAGE_FILE = /^\/yugate\/console(?:\/(?:[a-z]+\.(?:js|css|svg))?)?$/;

/** A browser cannot send the key for these. They are the same for every gateway and hold no data. */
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

export const isDump = (path: string): boolean => path.startsWith('/actuator/') && DUMP_PATHS.includes(path);
