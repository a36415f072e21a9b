import { isSettingArgument } from '../../../common/text/setting-argument.js';
import type { Source } from './source.js';

/** Reads the arguments of the form `--a.b=value`, and skips the others. */
export function argumentSource(args: readonly string[], faults: string[]): Source {
  return args.filter(isSettingArgument).flatMap((argument) => {
    const equals = argument.indexOf('=');
    if (equals > 0) return { key: argument.slice(2, equals), text: argument.slice(equals + 1), where: 'command line' };
    faults.push(`command line: ${argument} has no value; write ${argument}=VALUE`);
    return [];
  });
}

/** Dotted keys with any plain values, from a program that embeds the gateway. */
export function overrideSource(value: unknown, key = ''): Source {
  if (value === undefined) return [];
  const children = typeof value === 'object' && value !== null ? Object.entries(value) : undefined;
  if (children?.length)
    return children.flatMap(([name, child]) => overrideSource(child, key ? `${key}.${name}` : name));
  const text = typeof value === 'string' ? value : children || value === null ? '' : JSON.stringify(value);
  return [{ key, text, where: 'overrides', literal: true }];
}
