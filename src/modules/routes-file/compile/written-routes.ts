import type { ConditionData } from '../../../core/model/records.js';
import type { Route, RoutesFile } from '../format/routes-shape.js';
import type { ItemLines } from './item-lines.js';
import { conditionData, type RecordBuilder } from './record-builder.js';

/** What a route of the short form says about its requests. The conditions may hold secrets. */
export interface WrittenMatch {
  readonly paths: readonly string[];
  readonly hosts: readonly string[];
  readonly methods: readonly string[];
  /** Its `headers` and its `conditions`. */
  readonly conditions: readonly ConditionData[];
}

/** An item of the file's `routes` or `selectors`, and the selectors that it was compiled to. */
export interface WrittenRoute {
  readonly line: number | undefined;
  readonly selectorIds: string[];
  /** Absent for an item of `selectors`, whose record says it all. */
  readonly short?: WrittenMatch & {
    /** The plugins that it names, and whether each is on or is turned off with `false`. */
    readonly plugins: readonly (readonly [name: string, isOn: boolean])[];
  };
}

function shortFormOf({
  path,
  host = [],
  methods = [],
  headers,
  conditions = [],
  plugins,
}: Route): WrittenRoute['short'] {
  const headerConditions = [...(headers ?? [])].map(([paramName, values]) => ({
    paramType: 'header',
    operator: values.length === 1 ? '=' : 'is one of',
    paramName,
    paramValue: values.join(', '),
  }));
  return {
    paths: path,
    hosts: host,
    methods,
    conditions: [...headerConditions, ...conditions.map(conditionData)],
    plugins: [...(plugins ?? [])].map(([name, handle]) => [name, handle !== false]),
  };
}

/** The file's routes and then its selectors, each in the order of the file. */
export function writtenRoutes(file: RoutesFile, builder: RecordBuilder, lines: ItemLines): WrittenRoute[] {
  const itemAt = (list: string, index: number) => ({ line: lines.get(list)?.[index], selectorIds: [] as string[] });
  const routes = (file.routes ?? []).map((route, index) => ({ ...itemAt('routes', index), short: shortFormOf(route) }));
  const selectors = (file.selectors ?? []).map((_, index) => itemAt('selectors', index));
  for (const { id } of builder.records.SELECTOR) {
    const [list, index] = builder.pathOf('SELECTOR', id);
    (list === 'routes' ? routes : selectors)[Number(index)]!.selectorIds.push(id);
  }
  return [...routes, ...selectors];
}
