import type { Limits } from '../limits/limits.js';
import type { Tasks } from '../tasks/tasks.js';
import type { UpstreamGroup, UpstreamSpec } from '../upstream/upstream.js';
import type { Logger } from './logger.js';

export interface Alert {
  readonly title: string;
  readonly content: string;
  /** 0 emergency, 1 critical, 2 warning. */
  readonly level: 0 | 1 | 2;
  readonly labels?: Readonly<Record<string, string>>;
}

/** What the gateway lends to a plugin. Built-in plugins get the same as extensions. */
export interface PluginContext {
  readonly log: Logger;
  readonly limits: Limits;
  readonly tasks: Tasks;
  /** A key of `application.yml`, such as `shenyu.sign.delay`: bound and defaulted if Yugate knows it, else its text. */
  setting(key: string): unknown;
  /** Makes a group to give to `exchange.proxyTo`. It throws on an address that does not parse. */
  upstreams(specs: readonly UpstreamSpec[]): UpstreamGroup;
  /** Reports to `shenyu.alert.admins`, off the request path. */
  alert(alert: Alert): void;
  /** Adds one to a Prometheus counter that has no labels. */
  count(metricName: string): void;
}
