# The ports, the probes, the metrics and the snapshot are set by variables in the Deployment.
shenyu:
  netty:
    http:
      # One process for each pod; the autoscaler adds pods.
      workerCount: 1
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
  routes:
    file: routes.yml
