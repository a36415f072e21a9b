import { CASES } from './cases/index.js';
import { describeConformance } from './suite.js';

describeConformance(CASES, { strategy: 'webClient', workers: 1 });
