import type { Exchange, Outcome, UpstreamResponse } from '../../core/exchange/exchange.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { askForReadableResponse, readForEditing, replaceText, textOf } from '../shared/json/json-body.js';
import { parseJson } from '../shared/json/parse-json.js';
import { isJsonType, isStreamType, mediaTypeOf } from '../shared/media-type.js';
import { convertFields, findFields } from './convert-fields.js';
import { compileCryptorRule, conversionFailed, CRYPTOR_RULE, type CryptorRule } from './cryptor-handle.js';

/** Anything else is looked into, whatever its label: JSON sent as a page must not slip by. */
const isOpaque = (type: string): boolean => isStreamType(type) || /^(image|audio|video|font)\//.test(type);

async function convert(exchange: Exchange, response: UpstreamResponse, rule: CryptorRule): Promise<Outcome> {
  const type = mediaTypeOf(response.headers);
  const bytes = isOpaque(type) ? undefined : await readForEditing(exchange, response);
  if (!bytes) return undefined;
  const body = textOf(bytes, response.headers);
  const json = parseJson(body, 502);
  if (json === undefined) {
    const mayHoldField = isJsonType(type) || /^\s*[{[]/.test(body);
    return rule.encrypts && mayHoldField ? conversionFailed(true, response.status) : undefined;
  }
  const fields = findFields(json, rule, 'response');
  if (fields.length === 0) return undefined;
  const text = convertFields(json, fields, rule);
  return text === undefined ? conversionFailed(rule.encrypts, response.status) : replaceText(response, text);
}

/** It is a guard so that a record that cannot be read, or an odd spelling of a path, lets nothing out in the clear. */
export const cryptorResponsePlugin = () =>
  definePlugin({
    name: 'cryptorResponse',
    order: 410,
    role: 'guard',
    pure: true,
    skipsBlankRules: true,
    fields: { config: {}, rule: CRYPTOR_RULE },
    compileRule: (handle) => compileCryptorRule(handle, 'response'),
    onRequest(exchange, { rule }) {
      askForReadableResponse(exchange);
      exchange.onResponse((response) => convert(exchange, response, rule));
    },
  });
