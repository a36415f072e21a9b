import type { Plugin } from '../core/plugin/plugin.js';
import { cryptorRequestPlugin } from './cryptor/cryptor-request.plugin.js';
import { cryptorResponsePlugin } from './cryptor/cryptor-response.plugin.js';
import { generalContextPlugin } from './general-context/general-context.plugin.js';
import { loggingConsolePlugin } from './logging-console/logging-console.plugin.js';
import { mockPlugin } from './mock/mock.plugin.js';
import { modifyResponsePlugin } from './modify-response/modify-response.plugin.js';
import { paramMappingPlugin } from './param-mapping/param-mapping.plugin.js';
import { redirectPlugin } from './redirect/redirect.plugin.js';
import { requestPlugin } from './request/request.plugin.js';
import { rewritePlugin } from './rewrite/rewrite.plugin.js';

export const trafficPlugins = (): Plugin[] => [
  mockPlugin(),
  paramMappingPlugin(),
  rewritePlugin(),
  cryptorRequestPlugin(),
  redirectPlugin(),
  requestPlugin(),
  generalContextPlugin(),
  loggingConsolePlugin(),
  modifyResponsePlugin(),
  cryptorResponsePlugin(),
];
