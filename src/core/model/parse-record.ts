import { FieldError, Fields, isBlank, isObject } from './fields.js';
import type { AnyRecord, ConditionData, Group, RecordSet, RecordTypes } from './records.js';

const IDENTITY: Record<Group, readonly string[]> = {
  PLUGIN: ['name'],
  SELECTOR: ['id'],
  RULE: ['id'],
  APP_AUTH: ['appKey'],
  META_DATA: ['id'],
  PROXY_SELECTOR: ['pluginName', 'name'],
  DISCOVER_UPSTREAM: ['selectorId'],
};

export const emptyRecordSet = (): RecordSet => ({
  PLUGIN: [],
  SELECTOR: [],
  RULE: [],
  APP_AUTH: [],
  META_DATA: [],
  PROXY_SELECTOR: [],
  DISCOVER_UPSTREAM: [],
});

const isKeyPart = (part: unknown) => typeof part === 'number' || (typeof part === 'string' && !isBlank(part));

/** A record's identity within its group; undefined when it has none. */
export function keyOf(group: Group, raw: unknown): string | undefined {
  if (!isObject(raw)) return undefined;
  const parts = IDENTITY[group].map((name) => raw[name]);
  return parts.every(isKeyPart) ? parts.join('/') : undefined;
}

function sameValue(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((it, at) => sameValue(it, b[at]));
  if (!isObject(a) || !isObject(b)) return false;
  for (const key in a) if (!sameValue(a[key], b[key])) return false;
  for (const key in b) if (!(key in a)) return false;
  return true;
}

export const sameRecord = (a: AnyRecord | undefined, b: AnyRecord | undefined): boolean => sameValue(a, b);

/** JSON inside a string. An object in its place is taken too. */
function embedded(fields: Fields, name: string): string {
  const value = fields.raw[name];
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : fields.text(name);
}

function required(fields: Fields, name: string): string {
  const text = fields.text(name);
  if (isBlank(text)) throw new FieldError(`${name} is missing`);
  return text;
}

const conditions = (fields: Fields, name: string): ConditionData[] =>
  fields.objects(name).map((condition) => ({
    paramType: condition.text('paramType'),
    operator: condition.text('operator'),
    paramName: condition.text('paramName'),
    paramValue: condition.text('paramValue'),
  }));

const optional = <K extends string, V>(name: K, value: V | undefined | '' | false) =>
  (value === undefined || value === '' || value === false ? {} : { [name]: value }) as { [P in K]?: V };

// Selectors and rules list their common fields each, because an object that begins with a spread is slow and large.
const PARSERS: { [G in Group]: (fields: Fields) => RecordTypes[G] } = {
  PLUGIN: (fields) => ({
    name: required(fields, 'name'),
    ...optional('id', fields.text('id')),
    ...optional('role', fields.text('role')),
    config: embedded(fields, 'config'),
    enabled: fields.flag('enabled', false),
    ...optional('sort', fields.number('sort')),
    ...optional('hasJar', fields.raw.hasJar === true || Boolean(fields.raw.pluginJar)),
    ...optional('fault', fields.text('fault')),
  }),
  SELECTOR: (fields) => ({
    id: required(fields, 'id'),
    name: fields.text('name'),
    pluginName: required(fields, 'pluginName'),
    matchMode: fields.number('matchMode', 0),
    sort: fields.number('sort', 10),
    enabled: fields.flag('enabled', true),
    matchRestful: fields.flag('matchRestful', false),
    handle: embedded(fields, 'handle'),
    type: fields.number('type', 0),
    logged: fields.flag('logged', false),
    continued: fields.flag('continued', true),
    conditionList: conditions(fields, 'conditionList'),
    ...optional('pluginId', fields.text('pluginId')),
    ...optional('fault', fields.text('fault')),
  }),
  RULE: (fields) => ({
    id: required(fields, 'id'),
    name: fields.text('name'),
    pluginName: fields.text('pluginName'),
    matchMode: fields.number('matchMode', 0),
    sort: fields.number('sort', 10),
    enabled: fields.flag('enabled', true),
    matchRestful: fields.flag('matchRestful', false),
    handle: embedded(fields, 'handle'),
    selectorId: required(fields, 'selectorId'),
    loged: fields.flag('loged', false),
    conditionDataList: conditions(fields, 'conditionDataList'),
    ...optional('fault', fields.text('fault')),
  }),
  APP_AUTH: (fields) => ({
    appKey: required(fields, 'appKey'),
    appSecret: fields.text('appSecret'),
    enabled: fields.flag('enabled', false),
    open: fields.flag('open', false),
    paramDataList: fields
      .objects('paramDataList')
      .map((entry) => ({ appName: entry.text('appName'), appParam: entry.text('appParam') })),
    pathDataList: fields.objects('pathDataList').map((entry) => ({
      appName: entry.text('appName'),
      path: entry.text('path'),
      enabled: entry.flag('enabled', false),
    })),
  }),
  META_DATA: (fields) => ({
    id: required(fields, 'id'),
    appName: fields.text('appName'),
    path: required(fields, 'path'),
    contextPath: fields.text('contextPath'),
    rpcType: fields.text('rpcType') || 'http',
    serviceName: fields.text('serviceName'),
    methodName: fields.text('methodName'),
    parameterTypes: fields.text('parameterTypes'),
    rpcExt: embedded(fields, 'rpcExt'),
    enabled: fields.flag('enabled', false),
  }),
  PROXY_SELECTOR: (fields) => ({
    name: required(fields, 'name'),
    pluginName: required(fields, 'pluginName'),
    ...optional('forwardPort', fields.number('forwardPort')),
  }),
  DISCOVER_UPSTREAM: (fields) => ({
    selectorId: required(fields, 'selectorId'),
    selectorName: fields.text('selectorName'),
    pluginName: fields.text('pluginName'),
    upstreamDataList: fields.objects('upstreamDataList').map((entry) => ({
      protocol: entry.text('protocol'),
      url: entry.text('url'),
      status: entry.number('status', 0),
      weight: entry.number('weight', 0),
      props: embedded(entry, 'props'),
      ...optional('dateCreated', entry.text('dateCreated')),
    })),
  }),
};

/** For a field that cannot be read, what makes the record cover all that it might have. */
const WIDEST_READING: Record<string, object> = {
  matchMode: { matchMode: 1 },
  conditionList: { type: 0 },
};

/** Each field that can be read is kept, and the record counts as enabled unless it clearly is not. */
function salvage<G extends Group>(group: G, raw: Readonly<Record<string, unknown>>, fault: string): RecordTypes[G] {
  const { id, name, pluginName, selectorId } = raw;
  const identity = { PLUGIN: { name }, SELECTOR: { id, pluginName }, RULE: { id, selectorId } }[group as 'RULE'];
  const kept: Record<string, unknown> = { ...identity, enabled: true };
  let record = PARSERS[group](new Fields({ ...kept, fault }));
  for (const field of new Set([...Object.keys(record), 'sort'])) {
    try {
      record = PARSERS[group](new Fields({ ...kept, [field]: raw[field], fault }));
      kept[field] = raw[field];
    } catch {
      Object.assign(kept, WIDEST_READING[field]);
    }
  }
  // A rule with no conditions matches only under "and".
  if (group === 'RULE' && !(kept.conditionDataList as unknown[] | undefined)?.length) kept.matchMode = 0;
  return PARSERS[group](new Fields({ ...kept, fault }));
}

/**
 * Fills the defaults. A plugin, selector or rule with a field of the wrong shape comes back with `fault` set.
 * Any other such record, and one with no identity, throws a `FieldError`. Parsing a result again changes nothing.
 */
export function parseRecord<G extends Group>(group: G, raw: unknown): RecordTypes[G] {
  const fields = new Fields(raw);
  try {
    return PARSERS[group](fields);
  } catch (error) {
    if (!(error instanceof FieldError) || !['PLUGIN', 'SELECTOR', 'RULE'].includes(group)) throw error;
    return salvage(group, fields.raw, error.message);
  }
}
