# yaml-language-server: $schema=../schemas/routes.schema.json
# Edits take effect when the file is saved. The format is in docs/routes.md.
version: 1

routes:
  # The gateway answers this one itself.
  - name: hello
    path: /hello
    plugins:
      mock:
        httpStatusCode: 200
        responseContent: '{"message":"Hello from Yugate"}'

  # /shop/items goes to the two upstreams in turn, as /items.
  - name: shop
    path: /shop/**
    upstreams:
      - ${SHOP_A:http://127.0.0.1:8081}
      - ${SHOP_B:http://127.0.0.1:8082}
    plugins:
      contextPath: { contextPath: /shop }
      divide: { loadBalance: roundRobin, timeout: 5000, retry: 1 }
