import { definePlugin } from '../../core/plugin/plugin.js';
import { jsonOf, replaceText } from '../shared/json/json-body.js';
import { convertFields, findFields } from './convert-fields.js';
import { compileCryptorRule, conversionFailed, CRYPTOR_RULE, misconfigured } from './cryptor-handle.js';

const FIELD_ABSENT = misconfigured('request', 'fieldNames');

export const cryptorRequestPlugin = () =>
  definePlugin({
    name: 'cryptorRequest',
    order: 100,
    role: 'guard',
    skipsBlankRules: true,
    fields: { config: {}, rule: CRYPTOR_RULE },
    compileRule: (handle) => compileCryptorRule(handle, 'request'),
    async onRequest(exchange, { rule }) {
      if (!exchange.body.present) return FIELD_ABSENT;
      const json = jsonOf(await exchange.body.read(), exchange.headers) ?? null;
      const fields = findFields(json, rule, 'request');
      if (fields.length === 0) return FIELD_ABSENT;
      const text = convertFields(json, fields, rule);
      return text === undefined ? conversionFailed(rule.encrypts) : replaceText(exchange, text);
    },
  });
