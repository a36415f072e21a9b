// fast-check's generators of frames and records that are almost right.
import fc from 'fast-check';
import { GROUPS } from '#src/core/model/records.js';
import { frame } from './admin.js';
import { guard, siteOf } from './records.js';

export const SEED = 20;

const junk = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.json({ maxDepth: 2 }), fc.constantFrom('__proto__', '', null));
const event = fc.constantFrom('MYSELF', 'REFRESH', 'CREATE', 'UPDATE', 'DELETE');

/** Junk that names no host but this one. */
const addressJunk = fc.constantFrom('', null, [], {}, '127.0.0.1:port/', '127.0.0.1:99999/');

/** `value` with one part, at any depth, replaced by junk. */
export function spoiled(value) {
  if (typeof value !== 'object' || value === null || Object.keys(value).length === 0) return junk;
  const replace = (key, part) => (Array.isArray(value) ? value.with(Number(key), part) : { ...value, [key]: part });
  const junkFor = (key) => (key === 'url' || key === 'protocol' ? addressJunk : fc.oneof(junk, spoiled(value[key])));
  return fc.constantFrom(...Object.keys(value)).chain((key) => junkFor(key).map((part) => replace(key, part)));
}

const SAMPLES = [
  ...siteOf('fuzz'),
  ...guard('fuzz-guard', '/fuzz/**'),
  ['APP_AUTH', { appKey: 'k', appSecret: 's', enabled: true, pathDataList: [{ path: '/fuzz', enabled: true }] }],
  ['META_DATA', { id: 'm', path: '/fuzz/**', rpcType: 'http', enabled: true }],
  ['PROXY_SELECTOR', { name: 'p', pluginName: 'tcp', forwardPort: 1 }],
];

const nearlyRight = fc
  .constantFrom(...SAMPLES)
  .chain(([group, record]) => fc.tuple(event, spoiled(record)).map(([type, bad]) => frame(group, type, [bad])));

export const anyFrame = fc.oneof(
  { arbitrary: nearlyRight, weight: 6 },
  fc.tuple(fc.constantFrom(...GROUPS), event, fc.array(junk)).map((parts) => frame(...parts)),
  spoiled({ groupType: 'RULE', eventType: 'UPDATE', data: [] }).map((value) => JSON.stringify(value)),
  fc.tuple(nearlyRight, fc.nat(200)).map(([text, length]) => text.slice(0, length)),
  fc.string({ unit: 'binary' }),
);
