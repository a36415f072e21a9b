import { describeWire } from './suite.js';

describeWire('webClient');
