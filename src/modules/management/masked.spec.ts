import { maskedUrl } from './masked.js';

describe('maskedUrl', () => {
  it("a URL's credentials are masked, but for the caller's own", () => {
    expect(maskedUrl('https://u:p@h/a?token=1&x=2&api_key=3', 'token=1')).toBe(
      'https://******@h/a?token=1&x=2&api_key=******',
    );
  });
});
