import type { ResponseHook } from '../../core/exchange/exchange.js';
import type { Fields } from '../../core/model/fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { type HeaderEdit, HeaderEditReader } from '../shared/header-edits.js';
import { compilePairEdits, COOKIES, QUERY } from './pair-edits.js';
import { type PairEditFields, REQUEST_RULE } from './request.fields.js';
import { uniqueHeaderEdits } from './unique-headers.js';

function cookieEdits(group: Handle<PairEditFields>): HeaderEdit[] {
  const edit = compilePairEdits(group, COOKIES);
  if (!edit) return [];
  return [
    (headers) => {
      const before = headers.getAll('cookie').join('; ');
      const after = edit(before);
      if (after === before) return;
      headers.delete('cookie');
      if (after !== '') headers.appendBytes('Cookie', after);
    },
  ];
}

function responseHook(handle: Handle<typeof REQUEST_RULE>): ResponseHook | undefined {
  const edits = uniqueHeaderEdits(handle, 'resp');
  return edits.length === 0 ? undefined : ({ headers }) => edits.forEach((edit) => edit(headers));
}

function compileRule(fields: Fields) {
  const handle = new Handle(fields, REQUEST_RULE);
  const header = new HeaderEditReader(handle.object('header'));
  return {
    editQuery: compilePairEdits(handle.object('parameter'), QUERY),
    headerEdits: [
      ...cookieEdits(handle.object('cookie')),
      ...header.add('addHeaders'),
      ...header.set('setHeaders'),
      ...header.rename('replaceHeaderKeys'),
      ...header.remove('removeHeaderKeys'),
      ...uniqueHeaderEdits(handle, 'request'),
    ],
    preserveHost: handle.flag('preserveHost'),
    onResponse: responseHook(handle),
  };
}

export const requestPlugin = () =>
  definePlugin({
    name: 'request',
    order: 120,
    rpcTypes: ['http', 'springCloud', 'websocket'],
    pure: true,
    fields: { config: {}, rule: REQUEST_RULE },
    compileRule,
    onRequest(exchange, { rule }) {
      if (rule.preserveHost) exchange.preserveHost = true;
      // As in ShenYu, a handshake is not edited.
      if (exchange.rpcType === 'websocket') return;
      if (rule.editQuery) exchange.query = rule.editQuery(exchange.query);
      for (const edit of rule.headerEdits) edit(exchange.headers);
      if (rule.onResponse) exchange.onResponse(rule.onResponse);
    },
  });
