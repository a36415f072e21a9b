import { isBlank } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { HANDLE_TYPE_FIELDS, ILLEGAL_AUTHORIZATION, requireDefaultHandleType } from '../shared/credentials.js';
import { Secret } from '../shared/secret.js';

const CONFIG = {
  defaultHandleJson: {
    kind: 'any',
    noEffect: true,
    about: 'shenyu-admin stores this field, but ShenYu never uses it.',
  },
} as const satisfies HandleFields;

const RULE = {
  authorization: {
    kind: 'text',
    required: true,
    about:
      'The whole `Authorization` header that a request must have, such as `Basic dXNlcjpwYXNz`. Nothing is decoded.',
  },
  ...HANDLE_TYPE_FIELDS,
} as const satisfies HandleFields;

export const basicAuthPlugin = () =>
  definePlugin({
    name: 'basicAuth',
    order: 150,
    role: 'guard',
    pure: true,
    fields: { config: CONFIG, rule: RULE },
    compileRule(fields): Secret | undefined {
      requireDefaultHandleType(fields);
      const expected = new Handle(fields, RULE).text('authorization');
      return isBlank(expected) ? undefined : new Secret(expected);
    },
    onRequest: ({ headers }, { rule: expected }) =>
      expected?.equalsHeader(headers.get('authorization')) ? undefined : ILLEGAL_AUTHORIZATION,
  });
