import { RETAIN_STRATEGIES } from '../../core/exchange/repeated-headers.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { HEADER_EDIT_FIELDS } from '../shared/header-edits.js';

export type Noun = 'Parameter' | 'Cookie';

export type PairEditFields = Record<
  `${'add' | 'set'}${Noun}s` | `replace${Noun}Keys`,
  { kind: 'pairs'; about: string }
> &
  Record<`remove${Noun}Keys`, { kind: 'list'; item: { kind: 'text' }; about: string }>;

/** The query and the cookies have the same edits, with `noun` in their names. One type serves the reader of both. */
const pairEditFields = (noun: Noun, plural: string) =>
  ({
    [`add${noun}s`]: { kind: 'pairs', about: `The ${plural} to add, by name. Others of the same name are kept.` },
    [`set${noun}s`]: { kind: 'pairs', about: `The ${plural} to set, by name. Others of the same name are dropped.` },
    [`replace${noun}Keys`]: { kind: 'pairs', about: `The ${plural} to rename, each as the old name and the new one.` },
    [`remove${noun}Keys`]: { kind: 'list', item: { kind: 'text' }, about: `The names of ${plural} to remove.` },
  }) as PairEditFields;

const RETAIN = { kind: 'choice', choices: RETAIN_STRATEGIES, default: 'RETAIN_FIRST' } as const;

export const REQUEST_RULE = {
  header: {
    kind: 'object',
    about: "Edits to the request's headers.",
    fields: {
      ...HEADER_EDIT_FIELDS,
      replaceHeaderKeys: { kind: 'pairs', about: 'The headers to rename, each as the old name and the new one.' },
    },
  },
  parameter: {
    kind: 'object',
    about: 'Edits to the query string.',
    fields: pairEditFields('Parameter', 'query parameters'),
  },
  cookie: { kind: 'object', about: 'Edits to the `Cookie` header.', fields: pairEditFields('Cookie', 'cookies') },
  preserveHost: {
    kind: 'flag',
    default: false,
    about: "Whether the upstream gets the request's `Host` header in place of its own address.",
  },
  requestUniqueHeaders: {
    kind: 'text',
    about: 'The names of request headers whose repeats are dropped, separated by `;`.',
  },
  requestHeaderUniqueStrategy: {
    ...RETAIN,
    about:
      'Which values of a repeated request header stay: the first, the last, or one of each. With null, no repeats are dropped from the request or the response.',
  },
  respUniqueHeaders: {
    kind: 'text',
    about: 'The names of response headers whose repeats are dropped, separated by `;`.',
  },
  respHeaderUniqueStrategy: {
    ...RETAIN,
    about: 'Which values of a repeated response header stay: the first, the last, or one of each.',
  },
} as const satisfies HandleFields;
