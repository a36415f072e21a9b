import { Bool, Choice, ConfigGroup, Int, Section, Text } from '../config/index.js';

export class MetricsProps {
  @Bool({ doc: "Adds the Node runtime's series: CPU, memory, file descriptors, event loop and garbage collection." })
  jvm_enabled = false;
}

@ConfigGroup('shenyu.metrics', 'Prometheus metrics, on a listener of their own that asks for no key.')
export class MetricsConfig {
  @Bool({ doc: 'Records and serves metrics.' })
  enabled = false;

  @Choice(['prometheus'], { doc: 'The format of the metrics.' })
  name = 'prometheus';

  @Text({ doc: 'The address to listen on. Absent means every interface.' })
  host?: string;

  @Int({ min: 1, max: 65535, doc: 'The port to listen on.' })
  port = 8090;

  @Text({ doc: "The JMX exporter's configuration.", noEffect: 'Node has no JMX' })
  jmxConfig?: string;

  @Section(MetricsProps, { doc: 'Further options.' })
  props = new MetricsProps();
}

@ConfigGroup('yugate.metrics', 'Bounds on the number of series.')
export class MetricsLimitsConfig {
  @Int({
    max: 100_000,
    doc: 'The most request paths with a series of their own in `shenyu_request_type_total`; the rest count as `(other)`.',
  })
  maxPaths = 1000;

  @Int({
    max: 100_000,
    doc: 'The most combinations of route, upstream and status with series of their own; the rest count as `(other)`.',
  })
  maxRouteSeries = 1000;
}
