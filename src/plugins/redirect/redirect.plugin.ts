import type { Answer } from '../../core/exchange/exchange.js';
import { definePlugin } from '../../core/plugin/plugin.js';

export const redirectPlugin = () =>
  definePlugin({
    name: 'redirect',
    order: 110,
    pure: true,
    compileRule(handle): Answer | undefined {
      const uri = handle.text('redirectURI').trim();
      if (uri === '') return undefined;
      if (uri.startsWith('/')) return { internalPath: uri.split(/[?#]/, 1)[0]! };
      const status = handle.number('httpStatusCode', 302);
      if (!/^[2-5]\d\d$/.test(String(status))) throw handle.wrong('httpStatusCode', 'a status from 200 to 599');
      return { status, headers: { Location: uri } };
    },
    onRequest: (_exchange, { rule: answer }) => answer,
  });
