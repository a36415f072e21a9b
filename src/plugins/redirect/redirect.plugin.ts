import type { Answer } from '../../core/exchange/exchange.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';

const RULE = {
  redirectURI: {
    kind: 'text',
    required: true,
    about:
      "The `Location` to send. A path that starts with `/` is answered by one of the gateway's own endpoints instead.",
  },
  httpStatusCode: { kind: 'number', default: 302, about: 'The status of the answer. Null gives 200, as in ShenYu.' },
} as const satisfies HandleFields;

export const redirectPlugin = () =>
  definePlugin({
    name: 'redirect',
    order: 110,
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule(fields): Answer | undefined {
      const handle = new Handle(fields, RULE);
      const uri = handle.text('redirectURI').trim();
      if (uri === '') return undefined;
      if (uri.startsWith('/')) return { internalPath: uri.split(/[?#]/, 1)[0]! };
      // With a null, ShenYu sets no status.
      const status = handle.isNull('httpStatusCode') ? 200 : handle.number('httpStatusCode');
      if (!/^[2-5]\d\d$/.test(String(status))) throw handle.wrong('httpStatusCode', 'a status from 200 to 599');
      return { status, headers: { Location: uri } };
    },
    onRequest: (_exchange, { rule: answer }) => answer,
  });
