import { isBlank } from '../../core/model/fields.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { ILLEGAL_AUTHORIZATION, requireDefaultHandleType } from '../shared/credentials.js';
import { Secret } from '../shared/secret.js';

export const basicAuthPlugin = () =>
  definePlugin({
    name: 'basicAuth',
    order: 150,
    role: 'guard',
    pure: true,
    compileRule(handle): Secret | undefined {
      requireDefaultHandleType(handle);
      const expected = handle.text('authorization');
      return isBlank(expected) ? undefined : new Secret(expected);
    },
    onRequest: ({ headers }, { rule: expected }) =>
      expected?.equalsHeader(headers.get('authorization')) ? undefined : ILLEGAL_AUTHORIZATION,
  });
