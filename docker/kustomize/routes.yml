routes:
  - name: ping
    path: /ping
    plugins:
      mock: { httpStatusCode: 200, responseContent: '{"pong":true}' }
