import { formatDate, formatDouble } from './java-formats.js';

describe('Java formats', () => {
  it('dates and numbers follow Java patterns, with the calendar year', () => {
    const date = new Date(2024, 11, 30, 0, 5, 9, 40);
    expect(formatDate("YYYY-MM-dd'T'HH:mm:ss.SSS", date)).toBe('2024-12-30T00:05:09.040');
    expect(formatDate("EEE d MMMM yy, h 'o''clock' a, D", date)).toBe("Mon 30 December 24, 12 o'clock AM, 365");
    const formatted = ['%,.2f', '%09.1f', '%+.0f%%', '%f'].map((format) => formatDouble(1234.26, format));
    expect(formatted).toStrictEqual(['1,234.26', '0001234.3', '+1234%', '1234.260000']);
  });
});
