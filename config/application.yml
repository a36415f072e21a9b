# yaml-language-server: $schema=../schemas/application.schema.json
# This file needs no other service. Every key is in docs/reference.md, and any of them can also be
# set by a variable (SERVER_PORT=8080) or an argument (--server.port=8080).
server:
  port: 9195

shenyu:
  httpclient:
    strategy: netty # the faster of the two clients
    keepAlive: true
  # With the tries on, matching does not slow down as routes are added, and needs no cache in front of it.
  selectorMatchCache:
    cache:
      enabled: false
    trie:
      enabled: true
  ruleMatchCache:
    cache:
      enabled: false
    trie:
      enabled: true
  health:
    enabled: true # /actuator/health and /health_check
  local:
    enabled: false # true opens the API that edits routes, behind the key
    # The SHA-512 of a key of your own opens the console, the status, explain and export:
    #   printf %s "$YUGATE_KEY" | sha512sum
    sha512Key:
  # To take routes from shenyu-admin as well:
  # sync:
  #   websocket:
  #     urls: ws://127.0.0.1:9095/websocket

yugate:
  routes:
    file: routes.yml
  errors:
    status: http # 404, 502, 503 and so on, where ShenYu sends 200 with a code in the body
  forwardedHeaders: true
  snapshot:
    file: data/snapshot.json # the last routes from a control plane, for a start while it is down
