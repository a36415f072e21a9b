import { emptyRecordSet } from '../../../core/model/parse-record.js';
import { type ConditionData, type Group, GROUPS, type RecordTypes } from '../../../core/model/records.js';
import { type Finding, type Path, pathText } from '../format/findings.js';
import type { Condition, Rule, Selector, Upstream } from '../format/routes-shape.js';

/** A handle as admin carries it. */
export const embed = (value: unknown): string =>
  value === undefined || value === null ? '' : typeof value === 'string' ? value : JSON.stringify(value);

export const conditionData = ({ paramType, operator, paramName = '', paramValue = '' }: Condition): ConditionData => ({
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

/** Collects records, and where in the file each came from. */
export class RecordBuilder {
  readonly records = emptyRecordSet();
  private readonly paths = new Map(GROUPS.map((group) => [group, new Map<string, Path>()]));

  constructor(readonly faults: Finding[]) {}

  pathOf(group: Group, key: string): Path {
    return this.paths.get(group)!.get(key) ?? [];
  }

  add<G extends Group>(group: G, key: string, record: RecordTypes[G], path: Path): void {
    const paths = this.paths.get(group)!;
    const earlier = paths.get(key);
    if (earlier) this.faults.push({ path, message: `has the same identity as ${pathText(earlier)}` });
    else paths.set(key, path);
    (this.records[group] as RecordTypes[G][]).push(record);
  }

  selector(id: string, given: Selector, path: Path): void {
    const record = {
      id,
      name: given.name ?? id,
      pluginName: given.plugin,
      matchMode: given.matchMode === 'or' ? 1 : 0,
      sort: given.sort ?? 0,
      enabled: given.enabled ?? true,
      matchRestful: given.matchRestful ?? false,
      handle: embed(given.handle),
      type: given.type === 'full' ? 0 : 1,
      logged: given.logged ?? false,
      continued: given.continued ?? true,
      conditionList: (given.conditions ?? []).map(conditionData),
    };
    this.add('SELECTOR', id, record, path);
  }

  rule(id: string, pluginName: string, selectorId: string, given: Rule, path: Path): void {
    const record = {
      id,
      name: given.name ?? id,
      pluginName,
      matchMode: given.matchMode === 'or' ? 1 : 0,
      sort: given.sort ?? 0,
      enabled: given.enabled ?? true,
      matchRestful: given.matchRestful ?? false,
      handle: embed(given.handle),
      selectorId,
      loged: given.logged ?? false,
      conditionDataList: (given.conditions ?? []).map(conditionData),
    };
    this.add('RULE', id, record, path);
  }

  upstreams(selectorId: string, selectorName: string, pluginName: string, list: readonly Upstream[], path: Path): void {
    const upstreamDataList = list.map((upstream) => {
      const given = typeof upstream === 'string' ? { url: upstream } : upstream;
      const { weight = 1, enabled = true, warmup = 0, gray, healthCheckEnabled, dateCreated } = given;
      const props = JSON.stringify({ warmup, gray, healthCheckEnabled });
      const { protocol, url } = splitUrl(upstream);
      return { protocol, url, status: enabled ? 0 : 1, weight, props, ...(dateCreated && { dateCreated }) };
    });
    this.add('DISCOVER_UPSTREAM', selectorId, { selectorId, selectorName, pluginName, upstreamDataList }, path);
  }
}
