import { parseJsonInSteps } from '../../../common/text/json-in-steps.js';
import type { Change } from '../../../core/model/changes.js';
import { FieldError, Fields, isObject } from '../../../core/model/fields.js';
import type { Group } from '../../../core/model/records.js';
import type { Work } from '../../../core/work.js';
import { isGroup, ofNamespace, wholeGroup } from '../admin-records.js';

const EVENTS = ['MYSELF', 'REFRESH', 'CREATE', 'UPDATE', 'DELETE'] as const;

export interface DataFrame {
  readonly kind: 'data';
  readonly group: Group;
  readonly event: (typeof EVENTS)[number];
  readonly records: readonly unknown[];
}

export type Frame =
  | DataFrame
  | { readonly kind: 'mode'; readonly isCluster: boolean; readonly isMaster: boolean }
  /** Of a group that Yugate has no use for. */
  | { readonly kind: 'other' };

function* parseJson(text: string): Work<unknown> {
  try {
    return yield* parseJsonInSteps(text);
  } catch {
    // The parser's own message quotes the text.
    throw new FieldError('it is not valid JSON');
  }
}

/** Throws `FieldError`. */
export function* parseFrame(text: string, namespace: string): Work<Frame> {
  const frame = new Fields(yield* parseJson(text), '');
  const eventType = frame.text('eventType');
  if (eventType === 'RUNNING_MODE') {
    const isCluster = frame.text('runningMode') === 'CLUSTER';
    return { kind: 'mode', isCluster, isMaster: !isCluster || frame.flag('isMaster', false) };
  }
  const group = frame.text('groupType');
  if (!group) throw new FieldError('it has no groupType');
  if (!isGroup(group)) return { kind: 'other' };
  const event = EVENTS.find((known) => known === eventType);
  if (!event) throw frame.wrong('eventType', `one of ${EVENTS.join(', ')}`);
  const { data } = frame.raw;
  if (!Array.isArray(data)) throw frame.wrong('data', 'a list');
  return { kind: 'data', group, event, records: ofNamespace(data, namespace) };
}

/** Admin 2.6.1 announces the end of a selector's binding without its identity. */
function deleteOfBindings(selectors: readonly unknown[]): Change {
  return { op: 'delete', group: 'PROXY_SELECTOR', records: selectors };
}

export function changesOf({ group, event, records }: DataFrame): Change[] {
  if (event === 'MYSELF') return [wholeGroup(group, records)];
  if (records.length === 0) return [];
  if (event === 'DELETE') {
    return [{ op: 'delete', group, records }, ...(group === 'SELECTOR' ? [deleteOfBindings(records)] : [])];
  }
  if (event !== 'REFRESH' || group === 'DISCOVER_UPSTREAM' || group === 'PROXY_SELECTOR') {
    return [{ op: 'upsert', group, records }];
  }
  if (group !== 'SELECTOR' && group !== 'RULE') return [wholeGroup(group, records)];
  // Nothing in the frame says whether it is the whole group or one plugin's share.
  const names = records.filter(isObject).map(({ pluginName }) => pluginName);
  const pluginNames = [...new Set(names)].filter((name) => typeof name === 'string');
  return [{ op: 'replace', group, records, pluginNames }];
}
