/** The records that shenyu-admin sends, after `parseRecord` has filled their defaults. Field names are admin's. */

export interface ConditionData {
  readonly paramType: string;
  readonly operator: string;
  readonly paramName: string;
  readonly paramValue: string;
}

export interface PluginData {
  readonly name: string;
  readonly id?: string;
  readonly role?: string;
  /** JSON inside a string; empty when there is none. */
  readonly config: string;
  readonly enabled: boolean;
  readonly sort?: number;
  /** The record came with a Java jar. The bytecode itself is dropped. */
  readonly hasJar?: boolean;
  readonly fault?: string;
}

interface Matchable {
  readonly id: string;
  readonly name: string;
  readonly pluginName: string;
  /** 1 is "or"; anything else is "and". */
  readonly matchMode: number;
  readonly sort: number;
  readonly enabled: boolean;
  readonly matchRestful: boolean;
  /** JSON inside a string; empty when there is none. */
  readonly handle: string;
  /** Set when a field had the wrong shape. The record is kept, so that a guard can refuse what it might have covered. */
  readonly fault?: string;
}

export interface SelectorData extends Matchable {
  readonly pluginId?: string;
  /** 0 takes all traffic; 1 goes by `conditionList`. */
  readonly type: number;
  readonly logged: boolean;
  readonly continued: boolean;
  readonly conditionList: readonly ConditionData[];
}

export interface RuleData extends Matchable {
  readonly selectorId: string;
  readonly loged: boolean;
  readonly conditionDataList: readonly ConditionData[];
}

export interface AppAuthData {
  readonly appKey: string;
  readonly appSecret: string;
  readonly enabled: boolean;
  readonly open: boolean;
  readonly paramDataList: readonly { readonly appName: string; readonly appParam: string }[];
  readonly pathDataList: readonly { readonly appName: string; readonly path: string; readonly enabled: boolean }[];
}

export interface MetaData {
  readonly id: string;
  readonly appName: string;
  readonly path: string;
  readonly contextPath: string;
  readonly rpcType: string;
  readonly serviceName: string;
  readonly methodName: string;
  readonly parameterTypes: string;
  readonly rpcExt: string;
  readonly enabled: boolean;
}

export interface ProxySelectorData {
  readonly name: string;
  readonly pluginName: string;
  readonly forwardPort?: number;
}

export interface DiscoveryUpstreamData {
  readonly protocol: string;
  readonly url: string;
  /** 0 is on; anything else is off. */
  readonly status: number;
  readonly weight: number;
  /** JSON inside a string: `warmup`, `gray`, `healthCheckEnabled`. */
  readonly props: string;
  readonly dateCreated?: string;
}

export interface DiscoverySyncData {
  readonly selectorId: string;
  readonly selectorName: string;
  readonly pluginName: string;
  readonly upstreamDataList: readonly DiscoveryUpstreamData[];
}

export interface RecordTypes {
  PLUGIN: PluginData;
  SELECTOR: SelectorData;
  RULE: RuleData;
  APP_AUTH: AppAuthData;
  META_DATA: MetaData;
  PROXY_SELECTOR: ProxySelectorData;
  DISCOVER_UPSTREAM: DiscoverySyncData;
}

export type Group = keyof RecordTypes;
export type AnyRecord = RecordTypes[Group];
export type RecordSet = { [G in Group]: RecordTypes[G][] };

export const GROUPS: readonly Group[] = [
  'PLUGIN',
  'SELECTOR',
  'RULE',
  'APP_AUTH',
  'META_DATA',
  'PROXY_SELECTOR',
  'DISCOVER_UPSTREAM',
];
