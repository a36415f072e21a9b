# The image's own configuration. Override keys through the environment, or mount a folder over /etc/yugate.
server:
  port: 9195
shenyu:
  httpclient:
    strategy: netty
    keepAlive: true
  selectorMatchCache:
    trie: { enabled: true }
  ruleMatchCache:
    trie: { enabled: true }
  health:
    enabled: true
  upstreamCheck:
    enabled: true
    printEnabled: false
  metrics:
    enabled: true
    port: 8090
    props: { jvm_enabled: true }
yugate:
  errors:
    status: http
  forwardedHeaders: true
  snapshot:
    file: /var/lib/yugate/snapshot.json
