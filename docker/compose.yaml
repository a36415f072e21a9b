# Yugate with shenyu-admin, for a trial on one machine: docker compose -f docker/compose.yaml up --build
# Admin starts with a well-known account and an in-memory database, so every port is published on loopback only.
name: yugate
services:
  shenyu-admin:
    image: apache/shenyu-admin:2.7.1
    ports:
      - 127.0.0.1:9095:9095

  yugate:
    image: yugate
    build:
      context: ..
      dockerfile: docker/Dockerfile
    depends_on:
      - shenyu-admin
    environment:
      SHENYU_SYNC_WEBSOCKET_URLS: ws://shenyu-admin:9095/websocket
      # One of the origins that admin accepts as shipped. It is a header, and nothing connects to it.
      SHENYU_SYNC_WEBSOCKET_ALLOWORIGIN: ws://localhost:9195
      # The SHA-512 of a key of your choice turns the console on.
      SHENYU_LOCAL_SHA512KEY: ${LOCAL_KEY_SHA512:-}
      YUGATE_DRAIN_DELAYMS: '0'
      YUGATE_DRAIN_TIMEOUTMS: '20000'
    ports:
      - 127.0.0.1:9195:9195
      - 127.0.0.1:8090:8090
    volumes:
      - snapshot:/var/lib/yugate
    read_only: true
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    init: true
    restart: unless-stopped
    stop_grace_period: 25s

volumes:
  snapshot:
