import { parseBoolean } from '../../../common/text/parse-boolean.js';
import type { KeyShape } from '../decorators.js';

const BYTES: Record<string, number> = { '': 1, b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30, tb: 2 ** 40 };
const MILLISECONDS: Record<string, number> = { '': 1, ns: 1e-6, us: 1e-3, ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };

function withUnit(text: string, units: Record<string, number>): number | undefined {
  const [, digits, unit = ''] = /^\+?(\d+) ?([a-z]{0,2})$/.exec(text) ?? [];
  const value = Math.round(Number(digits) * (units[unit] ?? NaN));
  return Number.isSafeInteger(value) ? value : undefined;
}

function isoDuration(text: string): number | undefined {
  const [whole, days = 0, hours = 0, minutes = 0, seconds = 0] =
    /^p(?=.)(?:(\d+)d)?(?:t(?=\d)(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?)?$/.exec(text) ?? [];
  const total = Number(days) * 864e5 + Number(hours) * 36e5 + Number(minutes) * 6e4 + Number(seconds) * 1e3;
  return whole ? Math.round(total) : undefined;
}

function parse(shape: KeyShape, text: string): unknown {
  const letters = (word: string) => word.toLowerCase().replace(/[-_]/g, '');
  switch (shape.type) {
    case 'boolean':
      return parseBoolean(text);
    case 'integer':
      return /^[-+]?\d[\d_]*$|^0x[\da-f]+$/.test(text) ? Number(text.replaceAll('_', '')) : undefined;
    case 'size':
      return withUnit(text, BYTES);
    case 'duration':
      return withUnit(text, MILLISECONDS) ?? isoDuration(text);
    case 'choice':
      return shape.values.find((value) => letters(value) === letters(text));
    default:
      return undefined;
  }
}

/** Text that does not convert is left as it is, for the class's validators to refuse. */
export const convert = (shape: KeyShape, text: string): unknown => parse(shape, text.trim().toLowerCase()) ?? text;

/** Completes "must be ...". */
export function expectation(shape: KeyShape): string {
  switch (shape.type) {
    case 'boolean':
      return 'true or false';
    case 'integer':
      return `a whole number from ${shape.min} to ${shape.max}`;
    case 'size':
      return 'a size in bytes, such as 65536 or 2MB';
    case 'duration':
      return 'a time of at most 24 days, such as 500 (milliseconds) or 30s';
    case 'choice':
      return `one of ${shape.values.join(', ')}`;
    case 'text':
      return 'a single value';
    case 'list':
      return 'a list of single values, or text with commas';
    case 'records':
      return `a list of items with the keys ${shape.fields.join(', ')}`;
    default:
      return 'a section with keys below it';
  }
}

/** A cause of a wrong value that its author would not see. It does not show the value, which may be a secret. */
export function typingHint(text: string): string {
  if (/^(["']).*\1$/.test(text.trim())) return '; the quotes are read as part of the value, so remove them';
  return /\P{ASCII}/u.test(text) ? '; the value holds a character that is not ASCII, such as a full-width letter' : '';
}
