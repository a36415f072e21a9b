import { readFileSync, statSync } from 'node:fs';
import { ConfigError } from '../config-error.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
};

function tryDecode(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Line by line, since a UTF-8 file may have gained its comments in a GBK editor. */
function decodeMixed(bytes: Buffer): string {
  const lines = bytes.toString('latin1').split('\n');
  const decodeLine = (line: string) => {
    if (!/[\x80-\xff]/.test(line)) return line;
    const own = Buffer.from(line, 'latin1');
    return tryDecode('utf-8', own) ?? tryDecode('gb18030', own) ?? line;
  };
  return lines.map(decodeLine).join('\n');
}

/** UTF-8 or UTF-16, with or without a BOM, else GBK or Latin-1. Every line ends in `\n` afterwards. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  let text: string;
  if ((first === 0xff && second === 0xfe) || second === 0) text = new TextDecoder('utf-16le').decode(bytes);
  else if ((first === 0xfe && second === 0xff) || first === 0) text = new TextDecoder('utf-16be').decode(bytes);
  else text = tryDecode('utf-8', bytes) ?? decodeMixed(bytes);
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

/** Throws a `ConfigError` that says why the file cannot be had. */
export function readText(file: string, maxMiB: number): string {
  let reason: string;
  try {
    const stats = statSync(file);
    if (!stats.isFile()) reason = 'it is not a file';
    else if (stats.size > maxMiB * 2 ** 20) reason = `it is larger than ${maxMiB} MiB`;
    else return decodeText(readFileSync(file));
  } catch (error) {
    const { code = 'it cannot be read' } = error as NodeJS.ErrnoException;
    reason = REASONS[code] ?? code;
  }
  throw new ConfigError([`${file}: ${reason}`]);
}
