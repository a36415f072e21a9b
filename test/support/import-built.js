import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { constants, runInThisContext } from 'node:vm';
import { ROOT } from './gateway.js';

const nativeImport = runInThisContext('(url) => import(url)', {
  importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
});

/** Loads a module of `dist` with Node's own loader, since jest's takes no ES modules. Its objects are of Node's realm. */
export const importBuilt = (path) => nativeImport(pathToFileURL(join(ROOT, 'dist', path)).href);
