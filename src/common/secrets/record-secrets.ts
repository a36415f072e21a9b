import { isObject } from '../../core/model/fields.js';
import type { ConditionData, RecordSet } from '../../core/model/records.js';

type Replace = (nameHint: string) => string;

const MAX_DEPTH = 32;
const SECRET_WORD =
  /secret|passw(or)?d|passphrase|pwd|token|credential|authorization|signature|cookie|session|jaas|(api|access|private|decrypt|license|auth|signing|master|local)key|^x?(auth|sign|jwt|pass)$/;
/** Endings of names that hold one of the words above, and describe a secret without being one. */
const PLAIN_ENDING = /(name|type|limit|timeout|ttl|url|uri|path|strategy|cookiekeys|maxtokens?)$/;
/** Their entries are header, cookie or parameter names on both sides. */
const RENAMES = /^(replace|remove)(Parameter|Cookie|Body)Keys$|^removeHeaderKeys$/;

/** Whether a field, header or parameter of this name holds a credential. */
export function isSecretName(name: string): boolean {
  const letters = name.toLowerCase().replace(/[^a-z]/g, '');
  return /(^|[-_.])keys?$/i.test(name) || (SECRET_WORD.test(letters) && !PLAIN_ENDING.test(letters));
}

const variableName = (hint: string) =>
  hint
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toUpperCase()
    .split(/[^A-Z\d]+/)
    .filter(Boolean)
    .join('_')
    .replace(/^(?![A-Z])/, 'SECRET_');

class Masker {
  constructor(private readonly replace: Replace) {}

  /** A blank is left, since it is no secret and often means "not configured". */
  secret(text: string, hint: string): string {
    return text.trim() === '' ? text : this.replace(variableName(hint));
  }

  /** User-info and credential parameters in any URL within the text. */
  urls(text: string, hint: string): string {
    return text
      .replace(/(?<=:\/\/)[^/\s]+(?=@)|^[^/\s:@]*:[^/\s]+(?=@)/g, (userInfo) =>
        this.secret(userInfo, `${hint} user info`),
      )
      .replace(/([?&])([^?&=\s]+)=([^&#\s]+)/g, (whole, mark: string, name: string, value: string) =>
        isSecretName(name) ? `${mark}${name}=${this.secret(value, `${hint} ${name}`)}` : whole,
      );
  }

  /** A handle or config. One that does not parse could hold anything, so all of it goes. */
  embedded(text: string, hint: string, depth = 0): string {
    let parsed: unknown;
    try {
      parsed = JSON.parse(text);
    } catch {
      return this.secret(text, hint);
    }
    const masked = JSON.stringify(this.value(parsed, hint, false, depth));
    return masked === JSON.stringify(parsed) ? text : masked;
  }

  conditions(list: readonly ConditionData[], hint: string): ConditionData[] {
    return list.map((condition) => {
      const { paramType, paramName, paramValue } = condition;
      const secret = ['header', 'query', 'cookie'].includes(paramType) && isSecretName(paramName);
      return secret ? { ...condition, paramValue: this.secret(paramValue, `${hint} ${paramName}`) } : condition;
    });
  }

  private value(value: unknown, hint: string, secret: boolean, depth: number): unknown {
    if (depth > MAX_DEPTH) return this.secret('?', hint);
    if (Array.isArray(value)) return value.map((item) => this.value(item, hint, secret, depth + 1));
    if (isObject(value)) return this.object(value, hint, secret, depth + 1);
    if (secret && (typeof value === 'string' || typeof value === 'number')) return this.secret(String(value), hint);
    if (typeof value !== 'string') return value;
    return isJsonObject(value) ? this.embedded(value, hint, depth + 1) : this.urls(value, hint);
  }

  private object(object: Record<string, unknown>, hint: string, secret: boolean, depth: number): unknown {
    // `{ key: "password", value: "..." }` names its field in a value.
    const nameField = ['key', 'name', 'generalContextKey'].find((field) => typeof object[field] === 'string');
    const valueField = ['value', 'generalContextValue'].find((field) => field in object);
    const entries = Object.entries(object).map(([name, value]) => {
      if (RENAMES.test(name) || (valueField && name === nameField)) return [name, value];
      const label = nameField && name === valueField ? String(object[nameField]) : name;
      const hidden = secret || isSecretName(label);
      return [name, this.value(value, hidden || !isObject(value) ? `${hint} ${label}` : hint, hidden, depth)];
    });
    return Object.fromEntries(entries);
  }
}

function isJsonObject(text: string): boolean {
  try {
    return text.trimStart().startsWith('{') && isObject(JSON.parse(text));
  } catch {
    return false;
  }
}

/**
 * Copies the records with each secret swapped for `replace(nameHint)`. The hint is like `JWT_SECRET_KEY`, and is not
 * unique. Secrets are known by the names of their fields, in the handles of extensions too.
 */
export function maskRecords(records: RecordSet, replace: Replace): RecordSet {
  const mask = new Masker(replace);
  return {
    PLUGIN: records.PLUGIN.map((plugin) => ({ ...plugin, config: mask.embedded(plugin.config, plugin.name) })),
    SELECTOR: records.SELECTOR.map((selector) => {
      const hint = `${selector.pluginName} ${selector.name}`;
      const conditionList = mask.conditions(selector.conditionList, hint);
      return { ...selector, conditionList, handle: mask.embedded(selector.handle, hint) };
    }),
    RULE: records.RULE.map((rule) => {
      const hint = `${rule.pluginName} ${rule.name}`;
      const conditionDataList = mask.conditions(rule.conditionDataList, hint);
      return { ...rule, conditionDataList, handle: mask.embedded(rule.handle, hint) };
    }),
    APP_AUTH: records.APP_AUTH.map((auth) => ({
      ...auth,
      appSecret: mask.secret(auth.appSecret, `app secret ${auth.appKey}`),
    })),
    META_DATA: records.META_DATA.map((data) => ({
      ...data,
      rpcExt: mask.embedded(data.rpcExt, `${data.appName} rpc ext`),
    })),
    PROXY_SELECTOR: records.PROXY_SELECTOR,
    DISCOVER_UPSTREAM: records.DISCOVER_UPSTREAM.map((list) => {
      const hint = `upstream ${list.selectorName}`;
      const upstreamDataList = list.upstreamDataList.map((upstream) => ({
        ...upstream,
        url: upstream.url.replace(/[^/]+(?=@)/, (userInfo) => mask.secret(userInfo, `${hint} user info`)),
        props: mask.embedded(upstream.props, hint),
      }));
      return { ...list, upstreamDataList };
    }),
  };
}
