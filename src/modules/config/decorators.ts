import { IsBoolean, IsIn, IsInt, IsOptional, IsString, Max, Min, ValidateNested } from 'class-validator';
import type { KeyFinding } from '../../common/key-finding.js';
import { LONGEST_TIMER_MS } from '../../core/timers.js';

export type ConfigClass<T extends object = object> = new () => T;

export interface KeyOptions {
  /** One sentence for the key reference and the JSON Schema, with the unit. */
  readonly doc: string;
  /** Other names of this key, within its class. */
  readonly aliases?: readonly string[];
  /** Never shown in a message, a dump or the log. */
  readonly secret?: boolean;
  /** Why the key does nothing in Yugate. It is validated, and `validate` and the docs say this. */
  readonly noEffect?: string;
  /** A wrong value is a warning, and the default applies. It is for a key that an earlier release passed over. */
  readonly lenient?: boolean;
  /** Gives the value when no source sets this key, usually from Spring's key for the same thing. */
  readonly fallback?: (get: CheckContext['get']) => unknown;
}

export type KeyShape =
  | { readonly type: 'boolean' | 'text' | 'list' | 'map' | 'size' | 'duration' }
  | { readonly type: 'integer'; readonly min: number; readonly max: number }
  | { readonly type: 'choice'; readonly values: readonly string[] }
  | { readonly type: 'records'; readonly fields: readonly string[] }
  | { readonly type: 'section'; readonly of: ConfigClass };

export type KeyInfo = KeyOptions & KeyShape & { readonly name: string };

export interface GroupInfo {
  readonly of: ConfigClass;
  /** The first is the usual one, and wins over the others key by key. */
  readonly prefixes: readonly string[];
  readonly doc: string;
}

export interface CheckContext {
  readonly resolvePath: (path: string) => string;
  /** Whether a source gives a value to this dotted key, of this group or of one that is ready. */
  readonly isSet: (key: string) => boolean;
  /** Another group. Groups are bound in the order of their imports, so one that the class's file imports is ready. */
  readonly get: <T extends object>(group: ConfigClass<T>) => T;
}

/** For a config class with rules that span several keys. `check` runs once each of its keys is valid by itself. */
export interface ChecksItself {
  check(context: CheckContext): KeyFinding[];
}

const groups: GroupInfo[] = [];
const keys = new Map<object, KeyInfo[]>();

/** Every group whose file has been imported. Two groups may share a prefix, each with its own keys. */
export const configGroups = (): readonly GroupInfo[] => groups;

/** The keys of a class, inherited ones first. */
export function keysOf(of: ConfigClass): KeyInfo[] {
  const parent = Object.getPrototypeOf(of) as ConfigClass;
  return [...(parent.name ? keysOf(parent) : []), ...(keys.get(of) ?? [])];
}

/** Binds a class to a prefix such as `shenyu.cross`. A property's initial value is its default. */
export const ConfigGroup =
  (prefix: string | readonly string[], doc: string) =>
  (of: ConfigClass): void => {
    // The class's name is the group's namespace in `@nestjs/config`.
    if (groups.some((group) => group.of.name === of.name)) throw new Error(`two config groups are named ${of.name}`);
    groups.push({ of, prefixes: [prefix].flat(), doc });
  };

const key =
  (shape: KeyShape, options: KeyOptions, ...validators: PropertyDecorator[]): PropertyDecorator =>
  (target, name) => {
    keys.set(target.constructor, [
      ...(keys.get(target.constructor) ?? []),
      { ...options, ...shape, name: String(name) },
    ]);
    for (const validator of [IsOptional(), ...validators]) validator(target, name);
  };

export const Bool = (options: KeyOptions) => key({ type: 'boolean' }, options, IsBoolean());

export const Text = (options: KeyOptions) => key({ type: 'text' }, options, IsString());

/** `min` is 0 and `max` the largest delay that a timer takes, unless given. */
export const Int = ({ min = 0, max = LONGEST_TIMER_MS, ...options }: KeyOptions & { min?: number; max?: number }) =>
  key({ type: 'integer', min, max }, options, IsInt(), Min(min), Max(max));

/** One of `values`, in any case; bound in the spelling given here. */
export const Choice = (values: readonly string[], options: KeyOptions) =>
  key({ type: 'choice', values }, options, IsIn([...values]));

/** A YAML list, or text with commas, as `string[]`. */
export const List = (options: KeyOptions) => key({ type: 'list' }, options, IsString({ each: true }));

/** Any keys below this one, as a `Record<string, string>`: their names as written, joined by dots. */
export const TextMap = (options: KeyOptions) => key({ type: 'map' }, options);

/** A list whose items each have some of `fields`, as text. */
export const Records = (fields: readonly string[], options: KeyOptions) => key({ type: 'records', fields }, options);

/** Bytes, as a number or as `2MB`. */
export const Size = (options: KeyOptions) => key({ type: 'size' }, options, IsInt(), Min(0));

/** Milliseconds, as a number or as `30s`. */
export const Duration = (options: KeyOptions) =>
  key({ type: 'duration' }, options, IsInt(), Min(0), Max(LONGEST_TIMER_MS));

/** A nested class. Give the property an instance as its initial value. */
export const Section = (of: ConfigClass, options: KeyOptions) =>
  key({ type: 'section', of }, options, ValidateNested());
