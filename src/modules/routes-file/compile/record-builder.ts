import { emptyRecordSet } from '../../../core/model/parse-record.js';
import type { ConditionData, Group, RecordTypes } from '../../../core/model/records.js';
import { type Finding, type Path, pathText } from '../format/findings.js';
import type { Condition, Rule, Selector, Upstream } from '../format/routes-shape.js';

/** A handle as admin carries it. */
export const embed = (value: unknown): string =>
  value === undefined || value === null ? '' : typeof value === 'string' ? value : JSON.stringify(value);

const conditionData = ({ paramType, operator, paramName = '', paramValue = '' }: Condition): ConditionData => ({
  paramType,
  operator,
  paramName,
  paramValue,
});

export function splitUrl(upstream: Upstream): { protocol: string; url: string } {
  const [, protocol = '', url = ''] =
    /^(\w+:\/\/)?(.*?)\/?$/.exec(typeof upstream === 'string' ? upstream : upstream.url) ?? [];
  return { protocol: protocol.toLowerCase(), url };
}

function matchable(id: string, pluginName: string, given: Rule) {
  const { name = id, sort = 0, enabled = true, matchRestful = false } = given;
  return {
    id,
    name,
    pluginName,
    matchMode: given.matchMode === 'or' ? 1 : 0,
    sort,
    enabled,
    matchRestful,
    handle: embed(given.handle),
  };
}

/** Collects records, and where in the file each came from. */
export class RecordBuilder {
  readonly records = emptyRecordSet();
  private readonly paths = new Map<string, Path>();

  constructor(readonly faults: Finding[]) {}

  pathOf(group: Group, key: string): Path {
    return this.paths.get(`${group} ${key}`) ?? [];
  }

  add<G extends Group>(group: G, key: string, record: RecordTypes[G], path: Path): void {
    const earlier = this.paths.get(`${group} ${key}`);
    if (earlier) this.faults.push({ path, message: `has the same identity as ${pathText(earlier)}` });
    else this.paths.set(`${group} ${key}`, path);
    (this.records[group] as RecordTypes[G][]).push(record);
  }

  selector(id: string, given: Selector, path: Path): void {
    const { type, logged = false, continued = true, conditions = [] } = given;
    const own = { type: type === 'full' ? 0 : 1, logged, continued, conditionList: conditions.map(conditionData) };
    this.add('SELECTOR', id, { ...matchable(id, given.plugin, given), ...own }, path);
  }

  rule(id: string, pluginName: string, selectorId: string, given: Rule, path: Path): void {
    const own = {
      selectorId,
      loged: given.logged ?? false,
      conditionDataList: (given.conditions ?? []).map(conditionData),
    };
    this.add('RULE', id, { ...matchable(id, pluginName, given), ...own }, path);
  }

  upstreams(selectorId: string, selectorName: string, pluginName: string, list: readonly Upstream[], path: Path): void {
    const upstreamDataList = list.map((upstream) => {
      const given = typeof upstream === 'string' ? { url: upstream } : upstream;
      const { weight = 1, enabled = true, warmup = 0, gray, healthCheckEnabled, dateCreated } = given;
      const props = JSON.stringify({ warmup, gray, healthCheckEnabled });
      return { ...splitUrl(upstream), status: enabled ? 0 : 1, weight, props, ...(dateCreated && { dateCreated }) };
    });
    this.add('DISCOVER_UPSTREAM', selectorId, { selectorId, selectorName, pluginName, upstreamDataList }, path);
  }
}
