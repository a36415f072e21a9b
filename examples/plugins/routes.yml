# curl -i localhost:9195/vault -H 'X-Password: open sesame'
routes:
  - name: vault
    path: /vault
    plugins:
      password: { salt: example, scrypt: '4d6008513f703553d0b5ea63ee13944e58f71c9da7599aaee7843b457c9fa2f5' }
      mock: { httpStatusCode: 200, responseContent: '{"gold":40}' }
