# Prometheus alert rules for Yugate. They assume nothing about the name of the scrape job. The thresholds are a start.
groups:
  - name: yugate
    rules:
      - alert: YugateDown
        # A target counts as a gateway if it has served one of Yugate's metrics in the last six hours.
        expr: up == 0 and on (job, instance) max_over_time(yugate_plugins_not_running[6h])
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'Prometheus cannot scrape the gateway at {{ $labels.instance }}'
          description: The process is down or hung, or its metrics port is blocked. Read its log.

      - alert: YugateServerErrors
        expr: |
          sum by (job, route) (rate(yugate_requests_total{status=~"5.."}[5m]))
            / sum by (job, route) (rate(yugate_requests_total[5m])) > 0.05
          and sum by (job, route) (rate(yugate_requests_total[5m])) > 0.1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'Route {{ $labels.route }} answers {{ $value | humanizePercentage }} of its requests with a 5xx status'
          description: The console lists the latest errors with their causes.

      - alert: YugateGatewayErrors
        # Under `yugate.errors.status: shenyu` most of these have HTTP status 200, so the rule above misses them.
        # The client's own faults are left out: no route (-107, -102) and the 4xx codes.
        expr: |
          sum by (job) (rate(yugate_gateway_errors_total{code!~"-107|-102|4.."}[5m]))
            / sum by (job) (rate(yugate_requests_total[5m])) > 0.05
          and sum by (job) (rate(yugate_requests_total[5m])) > 0.1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'The gateway itself fails {{ $value | humanizePercentage }} of the requests'
          description: The label `code` of yugate_gateway_errors_total tells which error it is.

      - alert: YugateSlowRoute
        expr: |
          histogram_quantile(0.95, sum by (job, route, le) (rate(yugate_request_duration_seconds_bucket[5m]))) > 2.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'The slowest 5% of the requests on route {{ $labels.route }} take over {{ $value | humanizeDuration }}'
          description: A request counts until its response ends, so leave routes that stream out of this rule.

      - alert: YugateRouteWithoutUpstream
        expr: yugate_routes_without_upstream > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $value }} routes of {{ $labels.instance }} have no upstream that can take a request'
          description: The console names the routes and their upstreams.

      - alert: YugateUpstreamDown
        expr: min by (job, upstream) (yugate_upstream_healthy) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Upstream {{ $labels.upstream }} fails its health probes'
          description: At least one gateway has taken it out of rotation.

      - alert: YugateRoutesStale
        expr: yugate_sync_stale == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The routes of {{ $labels.instance }} may be behind their source ({{ $labels.source }})'
          description: The control plane is out of reach, or an edit of the routes file was refused. The last good routes still serve.

      - alert: YugateRecordsRejected
        expr: sum by (job, instance) (yugate_rejected_records) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} records are not in force as written on {{ $labels.instance }}'
          description: The status lists them under `rejected`, each with its cause.

      - alert: YugatePluginNotRunning
        expr: yugate_plugins_not_running > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} configured plugins cannot run on {{ $labels.instance }}'
          description: The status names them. If one may be a guard, the requests that it covers are refused.

      - alert: YugateCertificateExpiring
        expr: min by (job, name) (yugate_tls_certificate_expiry_timestamp_seconds) - time() < 14 * 86400
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Certificate {{ $labels.name }} expires in {{ $value | humanizeDuration }}'
          description: Replace its files. The gateway loads them without a restart.

      - alert: YugateCertificateRefused
        expr: yugate_tls_certificate_stale == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} refuses the new files of certificate {{ $labels.name }}'
          description: The last good certificate still serves. The status gives the cause under `certificates`.

      - alert: YugateLogLinesDropped
        expr: increase(yugate_log_lines_dropped_total[5m]) > 0
        labels: { severity: warning }
        annotations:
          summary: 'The log of {{ $labels.instance }} has gaps'
          description: Whatever reads the gateway's standard output has stalled, or its disk is full.
