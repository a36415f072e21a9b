/** The shape of a value in a plugin's config or handle. */
export type FieldShape =
  | { readonly kind: 'text' | 'flag' }
  /** `choices` is for a number that stands for a mode. */
  | { readonly kind: 'number'; readonly choices?: readonly number[] }
  /** Blank text, which admin's forms send for a list with nothing selected, is not a wrong choice. */
  | { readonly kind: 'choice'; readonly choices: readonly string[] }
  /** An object with any keys, whose values are text. */
  | { readonly kind: 'pairs' }
  | { readonly kind: 'list'; readonly item: FieldShape }
  | { readonly kind: 'object'; readonly fields: HandleFields }
  /** A value that the plugin checks by itself. */
  | { readonly kind: 'any' };

export type HandleField = FieldShape & {
  /** One or two plain sentences, for the reference and for editors. */
  readonly about: string;
  readonly default?: string | number | boolean;
  /** The plugin cannot do its job without this field. Null or blank text counts as missing. */
  readonly required?: boolean;
  /** ShenYu has this field, and Yugate accepts it but does nothing with it. */
  readonly noEffect?: boolean;
};

export type HandleFields = Readonly<Record<string, HandleField>>;

/** What a plugin reads. The checks of `yugate validate`, the JSON Schema and the reference are all made from it. */
export interface PluginFields {
  readonly config?: HandleFields;
  /** A selector's handle, where that is an object and not a list of upstreams. */
  readonly selector?: HandleFields;
  readonly rule?: HandleFields;
}
