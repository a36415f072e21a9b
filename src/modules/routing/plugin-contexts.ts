import { Injectable } from '@nestjs/common';
import type { LogFields, Logger } from '../../core/plugin/logger.js';
import type { PluginContext } from '../../core/plugin/plugin-context.js';
import { ConfigContext } from '../config/index.js';
import { GatewayEvents, Log } from '../runtime/index.js';
import { SharedPool } from '../task-pool/index.js';
import { SharedLimits } from './shared-limits.js';
import { UpstreamRegistry } from './upstream-registry.js';

@Injectable()
export class PluginContexts {
  constructor(
    private readonly log: Log,
    private readonly limits: SharedLimits,
    private readonly tasks: SharedPool,
    private readonly config: ConfigContext,
    private readonly endpoints: UpstreamRegistry,
    private readonly events: GatewayEvents,
  ) {}

  for(plugin: string): PluginContext {
    const at = (level: keyof Logger) => (message: string, fields?: LogFields) =>
      this.log[level](message, { plugin, ...fields });
    return {
      log: { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') },
      limits: this.limits,
      tasks: this.tasks,
      setting: (key) => this.config.setting(key),
      upstreams: (specs) => this.endpoints.group(specs),
      alert: (alert) => void this.events.emit('alert', alert),
      count: (metricName) => void this.events.emit('count', metricName),
    };
  }
}
