import { randomInt } from 'node:crypto';
import { badRequest, messageOf } from '../../core/errors/gateway-error.js';
import { Fields, isBlank, parseEmbedded } from '../../core/model/fields.js';
import { parseRecord } from '../../core/model/parse-record.js';
import type { Group, RecordTypes, RuleData, SelectorData } from '../../core/model/records.js';
import { specsFromHandle } from '../../core/upstream/upstream-specs.js';

/** The plugins whose selector handle is a list of upstreams. */
const WITH_UPSTREAMS = new Set(['divide', 'websocket']);

let lastId = 0n;

/** Nineteen digits that ascend like admin's, with a random tail to keep the workers apart. */
function newId(): string {
  const id = BigInt(Date.now()) * 1_000_000n + BigInt(randomInt(1_000_000));
  lastId = id > lastId ? id : lastId + 1n;
  return String(lastId);
}

/** A caller can be told of a fault, so a faulty record is refused, where a synced one would be set aside. */
export function checked<G extends Group>(group: G, raw: unknown): RecordTypes[G] {
  const record = parseRecord(group, raw);
  if ('fault' in record && record.fault !== undefined) throw badRequest(record.fault);
  return record;
}

function identified(body: Fields, kind: 'selector' | 'rule'): object {
  const [id, name] = [body.text('id'), body.text('name')];
  return {
    ...body.raw,
    id: isBlank(id) ? newId() : id,
    name: isBlank(name) ? `${body.text('pluginName')}:${kind}${randomInt(1, 1000)}` : name,
  };
}

export function newSelector(body: Fields): SelectorData {
  const selector = checked('SELECTOR', identified(body, 'selector'));
  if (!WITH_UPSTREAMS.has(selector.pluginName)) return selector;
  try {
    specsFromHandle(parseEmbedded(selector.handle, 'handle') ?? [], 'http://');
  } catch (error) {
    throw badRequest(messageOf(error));
  }
  return selector;
}

export const newRule = (body: Fields): RuleData => checked('RULE', identified(body, 'rule'));

/** The records of the two combined calls. Each of `rules` has `ruleHandler` and `conditionDataList`. */
export function newRoute({ raw }: Fields, rules: Fields[]): { SELECTOR: SelectorData[]; RULE: RuleData[] } {
  const { pluginName, selectorName: name, selectorHandler: handle, conditionDataList: conditionList } = raw;
  const { matchMode, sort } = raw;
  const selector = newSelector(new Fields({ pluginName, name, handle, conditionList, matchMode, sort, type: 1 }));
  const toRule = ({ raw: { ruleName: name, ruleHandler: handle, conditionDataList, matchMode } }: Fields) =>
    newRule(new Fields({ pluginName, selectorId: selector.id, name, handle, conditionDataList, matchMode }));
  return { SELECTOR: [selector], RULE: rules.map(toRule) };
}
