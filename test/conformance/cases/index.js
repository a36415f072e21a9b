// Black-box cases of the behaviour that Yugate shares with ShenYu 2.7.1, and of where it is meant to do better.
//
//   name      The title of its test.
//   run       Installs routes through the local API, sends requests and checks the answers. It is given a `Scene`.
//   settings  Dotted keys for its gateway. They win over those of the suite.
//   differs   What ShenYu does instead. ShenYu passes every case that has no such mark.
import { byTopic } from '../../support/case-tables.js';
import filters from './filters.js';
import local from './local.js';
import plugins from './plugins.js';
import proxy from './proxy.js';
import routing from './routing.js';

export const CASES = byTopic({ filters, local, plugins, proxy, routing });
