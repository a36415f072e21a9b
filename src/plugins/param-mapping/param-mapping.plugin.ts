import { badRequest } from '../../core/errors/gateway-error.js';
import type { Exchange } from '../../core/exchange/exchange.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { jsonOf, replaceBody, replaceText } from '../shared/json/json-body.js';
import { compileJsonEdits, type JsonEdit, jsonEditFields } from '../shared/json/json-edits.js';
import { writeJson } from '../shared/json/write-json.js';
import { FORM_TYPE, mediaTypeOf } from '../shared/media-type.js';
import { parseForm, writeForm } from './form-document.js';

function editJson(exchange: Exchange, bytes: Buffer, edit: JsonEdit): void {
  const json = jsonOf(bytes, exchange.headers);
  // Passed on, it could carry a key that should be removed to an upstream with a laxer parser.
  if (json === undefined) throw badRequest('The request body is not valid JSON');
  edit(json);
  replaceText(exchange, writeJson(json));
}

function editForm(exchange: Exchange, bytes: Buffer, edit: JsonEdit): void {
  const form = parseForm(bytes);
  edit(form, (text) => [text]);
  replaceBody(exchange, writeForm(form));
}

const EDITORS = new Map([
  ['application/json', editJson],
  [FORM_TYPE, editForm],
]);

export const paramMappingPlugin = () =>
  definePlugin({
    name: 'paramMapping',
    order: 70,
    fields: { config: {}, rule: jsonEditFields('Parameter') },
    compileRule: (handle) => compileJsonEdits(handle, 'Parameter'),
    onRequest(exchange, { rule: edit }) {
      if (!edit || !exchange.body.present) return undefined;
      const editor = EDITORS.get(mediaTypeOf(exchange.headers));
      if (!editor) return undefined;
      return exchange.body.read().then((bytes) => (bytes.length > 0 ? editor(exchange, bytes, edit) : undefined));
    },
  });
