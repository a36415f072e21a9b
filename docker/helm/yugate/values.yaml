image:
  # Build docker/Dockerfile, push it, and name it here.
  repository: yugate
  # Empty means the chart's appVersion.
  tag: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

# The keys of application.yml. Helm merges yours into these. A change replaces the pods.
# The Deployment sets the ports, the probes, the metrics, the workers and the file paths, whatever the config says.
config:
  shenyu:
    httpclient:
      strategy: netty
      keepAlive: true
    selectorMatchCache:
      trie: { enabled: true }
    ruleMatchCache:
      trie: { enabled: true }
    upstreamCheck:
      enabled: true
      printEnabled: false
  yugate:
    errors:
      status: http
    forwardedHeaders: true
# The text of a whole application.yml, which is used in place of `config`: --set-file configFile=application.yml
configFile: ''

# The `routes` and `plugins` of the routes file. Running pods reload a change.
routes: []
plugins: {}
# The text of a whole routes file, in place of those two: --set-file routesFile=routes.yml
routesFile: ''

# The name of a Secret of yours. Each entry becomes an environment variable: a config key such as
# SHENYU_LOCAL_SHA512KEY, or a ${NAME} that the routes use. The chart never creates or changes a Secret.
existingSecret: ''

tls:
  # The gateway's port speaks HTTPS, and so do the probes.
  enabled: false
  # The name of a Secret with tls.crt and tls.key. Leave it empty if your config names the certificates itself.
  existingSecret: ''

# The port on which the gateway listens inside the pod.
containerPort: 9195
# Processes in each pod. Allow 512Mi of memory and one CPU for each.
workers: 1

metrics:
  enabled: true
  port: 8090

service:
  type: ClusterIP
  port: 9195
  annotations: {}

ingress:
  enabled: false
  className: ''
  annotations: {}
  # Every path of these hosts goes to the gateway. With no host, every request does.
  hosts: []
  # The Ingress's own `tls` list, for a controller that ends TLS.
  tls: []

networkPolicy:
  enabled: false
  # Who may call the gateway's port, as NetworkPolicy peers. Empty means anyone.
  from: []
  # Who may read the metrics, which ask for no key. The default is every pod in the release's namespace. Empty means nobody.
  metricsFrom:
    - podSelector: {}
  # NetworkPolicy egress rules. Empty leaves egress open. If you list any, include DNS, the upstreams and the control plane.
  egress: []

# This needs the Prometheus Operator. Without it, the pods have prometheus.io annotations.
serviceMonitor:
  enabled: false
  interval: 30s
  # The labels by which your Prometheus selects ServiceMonitors.
  labels: {}

autoscaling:
  enabled: true
  minReplicas: 2
  maxReplicas: 10
  targetCPUUtilizationPercentage: 80
# The number of pods when autoscaling is off.
replicaCount: 2

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

resources:
  requests:
    cpu: 500m
    memory: 256Mi
  limits:
    # Above one core, so that the collector's threads do not throttle the event loop.
    cpu: '2'
    memory: 512Mi

# Keep this above yugate.drain.delayMs + yugate.drain.timeoutMs, which are 5 s and 20 s by default.
terminationGracePeriodSeconds: 45

# These are merged into the probes, for example { timeoutSeconds: 5 } or { httpGet: { port: 9196, scheme: HTTP } }.
startupProbe: {}
livenessProbe: {}
readinessProbe: {}

podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
