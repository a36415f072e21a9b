import { plainText, shortText, usesColour } from './log-text.js';

const line = (fields) => JSON.stringify({ level: 'warn', time: '2025-01-02T03:04:05.678Z', pid: 1, ...fields });
const ENTRY = line({ path: '/a', why: 'it broke', status: 502, msg: 'failed' });
const withoutClock = (text) => text.replace(/\d\d:\d\d:\d\d/, 'TIME');

describe('the log as text', () => {
  it('keeps the whole time and quoted fields for files', () => {
    expect(plainText(ENTRY)).toBe('2025-01-02T03:04:05.678Z WARN  failed path="/a" why="it broke" status=502\n');
  });

  it('is short for a terminal, with or without colour', () => {
    expect(withoutClock(shortText(false)(ENTRY))).toBe('TIME WARN  failed path=/a why="it broke" status=502\n');
    expect(withoutClock(shortText(true)(ENTRY))).toBe(
      '\x1b[2mTIME\x1b[0m \x1b[33mWARN \x1b[0m failed\x1b[2m path=/a why="it broke" status=502\x1b[0m\n',
    );
  });

  it("lets nobody's text drive the terminal or start a line", () => {
    const hostile = '\x1b[2J\x9b31m\r\n';
    const text = shortText(true)(line({ msg: hostile, level: hostile, [hostile]: hostile, word: '\x1b[2J' }));
    const ours = ['\x1b[2m', '\x1b[0m'];
    expect(ours.reduce((rest, code) => rest.replaceAll(code, ''), text)).toMatch(/^\P{Cc}+\n$/u);
  });

  it.each([
    [{}, true, true],
    [{}, false, false],
    [{ NO_COLOR: '1' }, true, false],
    [{ NO_COLOR: '' }, true, true],
    [{ TERM: 'dumb' }, true, false],
    [{ FORCE_COLOR: '1', NO_COLOR: '1' }, false, true],
    [{ FORCE_COLOR: '0' }, true, false],
  ])('with %j, and a terminal %s, uses colour: %s', (env, isTerminal, expected) => {
    expect(usesColour(env, isTerminal)).toBe(expected);
  });
});
