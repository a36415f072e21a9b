import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { ConfigError } from '../config-error.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
};

/** A noncharacter that stands for bytes that are not UTF-8. They do no harm in a comment; in a value they are a fault. */
export const UNDECODED = '\uFDD0';
export const NOT_UTF8 = 'the text is not UTF-8; save the file as UTF-8';

/** Line by line, since a UTF-8 file may have gained its comments in a GBK editor. A code page is never guessed. */
function decodeMixed(bytes: Buffer, isLatin1: boolean): string {
  const decodeLine = (line: string) => {
    const own = Buffer.from(line, 'latin1');
    if (isUtf8(own)) return own.toString();
    return isLatin1 ? line : own.toString().replaceAll('\uFFFD', UNDECODED);
  };
  return bytes.toString('latin1').split('\n').map(decodeLine).join('\n');
}

export const isProperties = (file: string): boolean => file.toLowerCase().endsWith('.properties');

/** UTF-8 or UTF-16, with or without a BOM; or Latin-1, which is Java's for `.properties`. Lines end in `\n` afterwards. */
function decodeText(bytes: Buffer, file: string): string {
  const [first, second] = bytes;
  let text: string;
  if ((first === 0xff && second === 0xfe) || second === 0) text = new TextDecoder('utf-16le').decode(bytes);
  else if ((first === 0xfe && second === 0xff) || first === 0) text = new TextDecoder('utf-16be').decode(bytes);
  else text = isUtf8(bytes) ? bytes.toString() : decodeMixed(bytes, isProperties(file));
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

/** Throws a `ConfigError` that says why the file cannot be had. */
export function readText(file: string, maxMiB: number): string {
  let reason: string;
  try {
    const stats = statSync(file);
    if (!stats.isFile()) reason = 'it is not a file';
    else if (stats.size > maxMiB * 2 ** 20) reason = `it is larger than ${maxMiB} MiB`;
    else return decodeText(readFileSync(file), file);
  } catch (error) {
    const { code = 'it cannot be read' } = error as NodeJS.ErrnoException;
    reason = REASONS[code] ?? code;
  }
  throw new ConfigError([`${file}: ${reason}`]);
}
