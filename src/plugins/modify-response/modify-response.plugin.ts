import type { Exchange, UpstreamResponse } from '../../core/exchange/exchange.js';
import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { HEADER_EDIT_FIELDS, type HeaderEdit, HeaderEditReader, isFramingHeader } from '../shared/header-edits.js';
import { askForReadableResponse, hasNoBody, readForEditing, replaceText, textOf } from '../shared/json/json-body.js';
import { compileJsonEdits, type JsonEdit, jsonEditFields } from '../shared/json/json-edits.js';
import { parseJson } from '../shared/json/parse-json.js';
import { writeJson } from '../shared/json/write-json.js';
import { isJsonType, mediaTypeOf } from '../shared/media-type.js';
import { standardStatus } from '../shared/status-code.js';

const RULE = {
  ...HEADER_EDIT_FIELDS,
  replaceHeaderKeys: {
    kind: 'pairs',
    about: 'New values for headers, by name. A header that the response lacks is not added.',
  },
  statusCode: {
    kind: 'number',
    default: 0,
    about: "A standard HTTP status to send in place of the upstream's. 0 keeps the upstream's.",
  },
  ...jsonEditFields('Body'),
} as const satisfies HandleFields;

interface Rule {
  readonly headerEdits: readonly HeaderEdit[];
  readonly status: number | undefined;
  readonly editJson: JsonEdit | undefined;
}

/** The type stays the upstream's, as in ShenYu, and the encoding has to stay true of the bytes. */
const isFixed = (name: string): boolean => isFramingHeader(name) || /^content-(type|encoding)$/i.test(name);

/** Spring labels JSON that a controller returns as a string `text/plain`. */
const mayBeJson = (type: string): boolean => type === '' || type === 'text/plain' || isJsonType(type);

function compileRule(fields: Fields): Rule {
  const handle = new Handle(fields, RULE);
  const header = new HeaderEditReader(handle, isFixed);
  const status = handle.number('statusCode');
  return {
    headerEdits: [
      ...header.add('addHeaders'),
      ...header.set('setHeaders'),
      ...header.setIfPresent('replaceHeaderKeys'),
      ...header.remove('removeHeaderKeys'),
    ],
    status: status > 0 ? standardStatus(status) : undefined,
    editJson: compileJsonEdits(fields, 'Body'),
  };
}

async function editBody(exchange: Exchange, response: UpstreamResponse, edit: JsonEdit): Promise<void> {
  const bytes = await readForEditing(exchange, response);
  const json = bytes && parseJson(textOf(bytes, response.headers), 502);
  if (json === undefined) return;
  edit(json);
  replaceText(response, writeJson(json));
  if (!response.headers.has('content-type')) response.headers.set('Content-Type', 'application/json');
}

function editHead(response: UpstreamResponse, { headerEdits, status }: Rule): void {
  for (const edit of headerEdits) edit(response.headers);
  if (status === undefined || status === response.status) return;
  // Else the client would wait for a body that is announced and never comes, or read one as the next response.
  if (hasNoBody(status) || status === 205 || hasNoBody(response.status)) response.body.replace('');
  response.status = status;
}

export const modifyResponsePlugin = () =>
  definePlugin({
    name: 'modifyResponse',
    order: 220,
    rpcTypes: ['http', 'springCloud'],
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule,
    onRequest(exchange, { rule }) {
      const { editJson } = rule;
      if (editJson) askForReadableResponse(exchange);
      exchange.onResponse((response) => {
        if (!editJson || !mayBeJson(mediaTypeOf(response.headers))) return editHead(response, rule);
        return editBody(exchange, response, editJson).then(() => editHead(response, rule));
      });
    },
  });
