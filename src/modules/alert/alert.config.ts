import { checkAddresses } from '../../common/control-plane/addresses.js';
import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, List } from '../config/index.js';

@ConfigGroup('shenyu.alert', 'Alerts, which shenyu-admin passes on to its receivers.')
export class AlertConfig implements ChecksItself {
  @Bool({ doc: 'Reports failed requests, upstreams that go down, lost sync and plugins that fail to load.' })
  enabled = false;

  @List({ doc: 'The admins, tried in order until one accepts. `http://` is assumed.' })
  admins = ['localhost:9095'];

  check(): KeyFinding[] {
    if (!this.enabled) return [];
    if (this.admins.length === 0) return [{ key: 'admins', message: 'is required when alerts are enabled' }];
    return checkAddresses('admins', this.admins);
  }
}

@ConfigGroup('yugate.alert', 'The queue of alerts.')
export class AlertQueueConfig {
  @Int({ min: 10, doc: 'Milliseconds between flushes. Repeats within one period become one alert.' })
  flushIntervalMs = 5000;

  @Int({
    min: 1,
    doc: 'How many distinct alerts may wait. When the queue is full, an alert of the most frequent title is dropped and counted.',
  })
  queueSize = 100;
}
