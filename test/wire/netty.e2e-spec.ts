import { describeWire } from './suite.js';

describeWire('netty');
