# yugate --config examples/plugins/application.yml
server:
  address: 127.0.0.1
  port: 9195
shenyu:
  netty: { http: { workerCount: 1 } }
  httpclient: { strategy: netty, keepAlive: true }
  extPlugin: { path: ext-lib, scheduleDelay: 2, scheduleTime: 2 }
  sharedPool: { enabled: true }
yugate:
  errors: { status: http }
  routes: { file: routes.yml }
