import type { Budget } from '../../../core/limits/limits.js';
import type { LogFields, Logger } from '../../../core/plugin/logger.js';
import type { Alert, PluginContext } from '../../../core/plugin/plugin-context.js';
import type { Task } from '../../../core/tasks/tasks.js';
import { askHost, type HostFunctions, tellHost, unavailable } from './host-call.js';

/** What `contextFrom` asks the event loop for. */
export const contextFunctions = (context: PluginContext): HostFunctions => ({
  log: (level: keyof Logger, message: string, fields?: LogFields) => context.log[level](message, fields),
  alert: (alert: Alert) => context.alert(alert),
  count: (metricName: string) => context.count(metricName),
  setting: (key: string) => context.setting(key),
  take: (key: string, budget: Budget) => context.limits.take(key, budget),
  run: (task: Task<unknown, unknown>, input: unknown) => context.tasks.run(task, input),
});

export function contextFrom(target: number): PluginContext {
  const logAt = (level: keyof Logger) => (message: string, fields?: LogFields) =>
    tellHost(target, 'log', level, message, fields);
  return {
    log: { debug: logAt('debug'), info: logAt('info'), warn: logAt('warn'), error: logAt('error') },
    alert: (alert) => tellHost(target, 'alert', alert),
    count: (metricName) => tellHost(target, 'count', metricName),
    setting: (key) => askHost(target, 'setting', key),
    limits: { take: (key, budget) => askHost(target, 'take', key, budget), hold: unavailable('limits.hold') },
    tasks: {
      // This thread is already off the event loop, and only it holds the function.
      run: async <Input, Output>(task: Task<Input, Output>, input: Input) =>
        typeof task === 'function' ? task(structuredClone(input)) : askHost<Output>(target, 'run', task, input),
    },
    upstreams: unavailable('upstreams'),
  };
}
