import type { ResponseHook } from '../../core/exchange/exchange.js';
import type { Fields } from '../../core/model/fields.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { type HeaderEdit, HeaderEditReader } from '../shared/header-edits.js';
import { compilePairEdits, COOKIES, QUERY } from './pair-edits.js';
import { uniqueHeaderEdits } from './unique-headers.js';

function cookieEdits(group: Fields): HeaderEdit[] {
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

function responseHook(handle: Fields): ResponseHook | undefined {
  const edits = uniqueHeaderEdits(handle, 'respUniqueHeaders', 'respHeaderUniqueStrategy');
  return edits.length === 0 ? undefined : ({ headers }) => edits.forEach((edit) => edit(headers));
}

function compileRule(handle: Fields) {
  const header = new HeaderEditReader(handle.object('header'));
  return {
    editQuery: compilePairEdits(handle.object('parameter'), QUERY),
    headerEdits: [
      ...cookieEdits(handle.object('cookie')),
      ...header.add('addHeaders'),
      ...header.set('setHeaders'),
      ...header.rename('replaceHeaderKeys'),
      ...header.remove('removeHeaderKeys'),
      ...uniqueHeaderEdits(handle, 'requestUniqueHeaders', 'requestHeaderUniqueStrategy'),
    ],
    preserveHost: handle.flag('preserveHost', false),
    onResponse: responseHook(handle),
  };
}

export const requestPlugin = () =>
  definePlugin({
    name: 'request',
    order: 120,
    rpcTypes: ['http', 'springCloud', 'websocket'],
    pure: true,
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
