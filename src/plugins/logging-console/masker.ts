import { hash } from 'node:crypto';
import { decodeComponent } from '../../core/exchange/url-encoding.js';
import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';

export const MASK_FIELDS = {
  maskStatus: { kind: 'flag', default: false, about: 'Whether the values that `keyword` names are masked in the log.' },
  keyword: { kind: 'text', about: 'The names of the headers, parameters and JSON keys to mask, separated by `;`.' },
  maskType: {
    kind: 'choice',
    choices: ['dataMaskByMD5', 'dataMaskByCharReplace'],
    default: 'dataMaskByMD5',
    about: 'Whether a masked value shows as its MD5 hash, or with its middle half replaced by stars.',
  },
} as const satisfies HandleFields;

const HIDDEN = '***';
const CREDENTIAL_NAMES =
  /authorization|cookie|token|secret|passw|credential|(api|local|access|private)[-_]?key|^(x-)?(key|sign|signature|jwt|pwd)$/i;

const md5 = (text: string): string => hash('md5', text);

function starMiddle(text: string): string {
  const chars = [...text];
  const count = Math.ceil(chars.length / 2);
  const start = Math.floor((chars.length - count) / 2);
  return chars.fill('*', start, start + count).join('');
}

const MASKS = { dataMaskByMD5: md5, dataMaskByCharReplace: starMiddle };

function keywordTest(keyword: string): (name: string) => boolean {
  if (keyword.length <= 6) return (name) => name === keyword;
  const [start, end] = [keyword.slice(0, 3), keyword.slice(-3)];
  return (name) => name.length >= 6 && name.startsWith(start) && name.endsWith(end);
}

export interface Keywords {
  readonly tests: readonly ((lowerCaseName: string) => boolean)[];
  readonly mask: (text: string) => string;
}

/** Undefined unless the handle turns masking on. */
export function compileKeywords(fields: Fields): Keywords | undefined {
  const handle = new Handle(fields, MASK_FIELDS);
  const keywords = handle
    .text('keyword')
    .toLowerCase()
    .split(';')
    .map((word) => word.trim())
    .filter(Boolean);
  if (!handle.flag('maskStatus') || keywords.length === 0) return undefined;
  const type = handle.choice('maskType');
  if (!type) throw handle.wrong('maskType');
  return { tests: keywords.map(keywordTest), mask: MASKS[type] };
}

/** Masks what the rule's keywords name. Credentials are hidden whatever the rule says, since neither mask is safe for them. */
export class Masker {
  constructor(
    readonly keywords: Keywords | undefined,
    private readonly credentialName = '',
  ) {}

  maskFor(name: string): ((text: string) => string) | undefined {
    const lower = name.toLowerCase();
    if (CREDENTIAL_NAMES.test(lower) || (lower !== '' && lower === this.credentialName.toLowerCase()))
      return () => HIDDEN;
    return this.keywords?.tests.some((test) => test(lower)) ? this.keywords.mask : undefined;
  }

  value(name: string, text: string): string {
    return this.maskFor(name)?.(text) ?? text;
  }

  /** A query or form, still encoded. */
  pairs(text: string): string {
    return text.replace(/(?<=^|&)([^&=]*)=([^&]*)/g, (pair, name: string, value: string) => {
      const mask = this.maskFor(decodeComponent(name));
      return mask ? `${name}=${mask(decodeComponent(value))}` : pair;
    });
  }

  url(url: string): string {
    const withoutUser = url.replace(/^([a-z]+:\/\/)[^/?#]*@/i, `$1${HIDDEN}@`);
    return withoutUser.replace(/(?<=[?#])[^#]+/g, (query) => this.pairs(query));
  }
}
