import { type Json, JsonNumber } from '../shared/json/json.js';
import { DEFAULT_DATE_PATTERN, formatDate, formatDouble } from './java-formats.js';
import * as random from './random-values.js';
import type { Rendering } from './rendering.js';

type MockFunction = (args: Json[], rendering: Rendering) => Json;

/** Text is converted, as SpEL does, so that a query parameter can be an argument. */
function numberOf(value: Json | undefined): number {
  const number = value instanceof JsonNumber ? value.value : typeof value === 'string' && value ? Number(value) : NaN;
  if (!Number.isFinite(number)) throw new TypeError('not a number');
  return number;
}

function textOf(value: Json | undefined, absent: string, rendering: Rendering): string {
  if (value === undefined || value === null) return absent;
  if (typeof value !== 'string') throw new TypeError('not text');
  rendering.spend(value.length);
  return value;
}

function countOf(min: Json | undefined, max: Json | undefined, rendering: Rendering): number {
  const count = random.randomInt(numberOf(min), numberOf(max));
  if (count < 0) throw new RangeError('not a count');
  rendering.spend(count);
  return count;
}

const double: MockFunction = ([min, max, format], rendering) => {
  const text = formatDouble(random.randomDouble(numberOf(min), numberOf(max)), textOf(format, '', rendering));
  return /^-?(0|[1-9]\d*)(\.\d+)?(E-?\d+)?$/.test(text) ? new JsonNumber(text) : text;
};

export const FUNCTIONS: ReadonlyMap<string, MockFunction> = new Map<string, MockFunction>([
  ['int', ([min, max]) => new JsonNumber(String(random.randomInt(numberOf(min), numberOf(max))))],
  ['double', double],
  ['bool', random.randomBool],
  ['email', random.randomEmail],
  ['phone', random.randomPhone],
  ['en', ([min, max], rendering) => random.randomLetters(countOf(min, max, rendering))],
  ['zh', ([min, max], rendering) => random.randomChinese(countOf(min, max, rendering))],
  ['oneOf', (items) => random.oneOf(items)],
  ['current', ([pattern], rendering) => formatDate(textOf(pattern, DEFAULT_DATE_PATTERN, rendering))],
  ['array', ([item = null, n], rendering) => new Array<Json>(countOf(n, n, rendering)).fill(item)],
  ['nowDate', () => formatDate('yyyy-MM-dd')],
  ['nowTime', () => formatDate("yyyy-MM-dd'T'HH:mm:ss.SSS")],
]);
