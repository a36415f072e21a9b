apiVersion: v1
kind: ConfigMap
metadata:
  name: yugate
  labels:
    app.kubernetes.io/name: yugate
data:
  # Read at start-up: after an edit, run `kubectl rollout restart deployment/yugate`.
  # The ports, the probes, the metrics and the snapshot are set by variables in deployment.yaml.
  application.yml: |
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
      # Without shenyu-admin, delete this block: a pod is not ready until its source has answered once.
      sync:
        websocket:
          urls: ws://shenyu-admin:9095/websocket
          allowOrigin: ws://localhost:9195
      upstreamCheck:
        enabled: true
        printEnabled: false
    yugate:
      errors:
        status: http
      forwardedHeaders: true
      routes:
        file: routes.yml
      # Together less than the Deployment's terminationGracePeriodSeconds.
      drain:
        delayMs: 5000
        timeoutMs: 30000
  # Reloaded by running pods once the kubelet has updated the volume.
  routes.yml: |
    routes: []
