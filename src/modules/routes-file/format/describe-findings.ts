import { type Finding, type Path, pathText } from './findings.js';

const MAX_LINES = 100;

/** One line for each finding, in the order of the file. Those past the first hundred are only counted. */
export function describeFindings(file: string, lineOf: (path: Path) => number, findings: readonly Finding[]): string[] {
  const placed = findings.map(({ path, hiddenKey, message }) => ({
    line: lineOf(hiddenKey === undefined ? path : [...path, hiddenKey]),
    text: `${pathText(path) || 'the file'}${message.startsWith(':') ? '' : ' '}${message}`,
  }));
  placed.sort((a, b) => a.line - b.line);
  const lines = [...new Set(placed.map(({ line, text }) => `${file}:${line}: ${text}`))];
  if (lines.length <= MAX_LINES) return lines;
  return [...lines.slice(0, MAX_LINES), `${file}: and ${lines.length - MAX_LINES} more`];
}
