import type { KeyFinding } from '../../common/key-finding.js';
import { Bool, type ChecksItself, ConfigGroup, Int, Text } from '../config/index.js';

@ConfigGroup('shenyu.upstreamCheck', 'Probes that take an unreachable upstream out of rotation.')
export class UpstreamCheckConfig {
  @Bool({ doc: 'Probes every upstream that a route lists.' })
  enabled = false;

  @Int({ min: 1, doc: 'The most probes that run at the same time.' })
  poolSize = 10;

  @Int({ min: 1, doc: 'Milliseconds after which a probe has failed.' })
  timeout = 3000;

  @Int({ doc: 'An upstream that is down gets requests again once its probes have passed for this many intervals.' })
  healthyThreshold = 1;

  @Int({ doc: 'An upstream stops getting requests once its probes have failed for this many intervals.' })
  unhealthyThreshold = 1;

  @Int({ min: 1, doc: 'Milliseconds from the end of one round of probes to the start of the next.' })
  interval = 5000;

  @Bool({ doc: 'Logs the healthy and the unhealthy upstreams, while probes are on.' })
  printEnabled = true;

  @Int({ min: 1, doc: 'Milliseconds between the log entries that `printEnabled` turns on.' })
  printInterval = 60_000;
}

@ConfigGroup('yugate.upstreamCheck', 'HTTP probes, and ejection after failed calls.')
export class UpstreamCheckExtras implements ChecksItself {
  @Text({
    doc: 'Makes each probe a GET of this path, which passes on a 2xx or 3xx. When absent, a probe only opens a TCP connection.',
  })
  path?: string;

  @Int({
    doc: 'After this many failed connections in a row, a worker stops using an upstream for `ejectMs`. 0 turns this off. It works without probes.',
  })
  ejectAfterFailures = 0;

  @Int({ min: 1, doc: 'Milliseconds for which an ejected upstream is left out.' })
  ejectMs = 10_000;

  check(): KeyFinding[] {
    if (this.path === undefined || /^\/[\x21-\x7e]*$/.test(this.path)) return [];
    return [{ key: 'path', message: 'expected a path that starts with /, with spaces and non-ASCII text escaped' }];
  }
}
