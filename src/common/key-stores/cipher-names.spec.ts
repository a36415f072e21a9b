import { resolveCiphers } from './cipher-names.js';

describe('resolveCiphers', () => {
  it.each([
    ['TLS_AES_256_GCM_SHA384', 'TLS_AES_256_GCM_SHA384'],
    ['TLS_CHACHA20_POLY1305_SHA256', 'TLS_CHACHA20_POLY1305_SHA256'],
    ['TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384', 'ECDHE-ECDSA-AES256-GCM-SHA384'],
    ['TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256', 'ECDHE-ECDSA-CHACHA20-POLY1305'],
    ['TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA256', 'ECDHE-RSA-AES128-SHA256'],
    ['TLS_RSA_WITH_AES_128_CBC_SHA', 'AES128-SHA'],
    ['ecdhe-rsa-aes128-gcm-sha256', 'ECDHE-RSA-AES128-GCM-SHA256'],
  ])('%s is %s', (name, cipher) => {
    expect(resolveCiphers([name])).toStrictEqual({ usable: [cipher], unusable: [] });
  });

  it('splits a list of OpenSSL, and keeps out all that is not the name of a usable suite', () => {
    expect(
      resolveCiphers(['AES256-SHA:HIGH:@SECLEVEL=0', 'TLS_RSA_WITH_NULL_SHA', 'PSK-AES128-CBC-SHA']),
    ).toStrictEqual({
      usable: ['AES256-SHA'],
      unusable: ['HIGH', '@SECLEVEL=0', 'TLS_RSA_WITH_NULL_SHA', 'PSK-AES128-CBC-SHA'],
    });
  });
});
