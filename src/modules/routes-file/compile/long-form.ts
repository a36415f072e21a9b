import { createHash } from 'node:crypto';
import type { RoutesFile, Rule } from '../format/routes-shape.js';
import { embed, type RecordBuilder } from './record-builder.js';

/** Gives ids that do not depend on a record's place in the file, so that its state outlives edits around it. */
export class Ids {
  private readonly uses = new Map<string, number>();

  unique(stem: string): string {
    const count = (this.uses.get(stem) ?? 0) + 1;
    this.uses.set(stem, count);
    return count === 1 ? stem : `${stem}#${count}`;
  }

  of(owner: string, { id, name, conditions = [] }: Rule): string {
    const digest = () => createHash('sha256').update(JSON.stringify(conditions)).digest('hex').slice(0, 8);
    return id ?? this.unique(`${owner}:${name ?? digest()}`);
  }
}

export function addLongForm(file: RoutesFile, builder: RecordBuilder): void {
  const ids = new Ids();
  file.selectors?.forEach((selector, index) => {
    const path = ['selectors', index];
    const { plugin, upstreams, rules = [] } = selector;
    const id = ids.of(`file:${plugin}`, selector);
    builder.selector(id, selector, path);
    if (upstreams) builder.upstreams(id, selector.name ?? id, plugin, upstreams, [...path, 'upstreams']);
    rules.forEach((rule, ruleIndex) => builder.rule(ids.of(id, rule), plugin, id, rule, [...path, 'rules', ruleIndex]));
  });
  file.rules?.forEach((rule, index) => {
    builder.rule(ids.of(rule.selectorId, rule), rule.plugin, rule.selectorId, rule, ['rules', index]);
  });
  file.upstreams?.forEach(({ selectorId, plugin = 'divide', upstreams }, index) => {
    builder.upstreams(selectorId, selectorId, plugin, upstreams, ['upstreams', index]);
  });
  file.auth?.forEach(({ pathDataList: paths = [], ...given }, index) => {
    const pathDataList = paths.map((entry) => ({ appName: '', enabled: true, ...entry }));
    const defaults = { enabled: true, open: paths.length > 0, paramDataList: [] };
    builder.add('APP_AUTH', given.appKey, { ...defaults, ...given, pathDataList }, ['auth', index]);
  });
  file.metadata?.forEach(({ rpcExt, ...given }, index) => {
    const blanks = { appName: '', contextPath: '', serviceName: '', methodName: '', parameterTypes: '' };
    const record = {
      id: `file:${given.path}`,
      rpcType: 'http',
      enabled: true,
      ...blanks,
      ...given,
      rpcExt: embed(rpcExt),
    };
    builder.add('META_DATA', record.id, record, ['metadata', index]);
  });
}
