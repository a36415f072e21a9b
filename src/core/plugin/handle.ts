import type { FieldError, Fields, SlipError } from '../model/fields.js';
import type { HandleFields } from './handle-fields.js';

/** The names of the fields that have this shape. A field that is declared to have no effect cannot be read. */
export type NameOf<Declared, Shape = unknown> = string &
  {
    [Name in keyof Declared]: Declared[Name] extends { noEffect: true }
      ? never
      : Declared[Name] extends Shape
        ? Name
        : never;
  }[keyof Declared];

type NumberOf<Field> = Field extends { default: number } ? number : number | undefined;
type ChoiceOf<Field> = Field extends { choices: readonly (infer Choice)[] } ? Choice : never;
type FieldsOf<Field> = Field extends { fields: infer Inner extends HandleFields } ? Inner : never;
type ItemOf<Field> = Field extends { item: infer Item } ? Item : never;

/**
 * Reads a config or handle by its declaration, which supplies the defaults and the choices. Reading a field that is
 * not declared, or as another kind, is a type error. A value is checked only when it is read, so a plugin tolerates
 * a bad value in a field that the rest of the handle has switched off.
 */
export class Handle<Declared extends HandleFields> {
  constructor(
    private readonly fields: Fields,
    private readonly declared: Declared,
  ) {}

  /** The field is there, and is not null. */
  has(name: NameOf<Declared>): boolean {
    return this.fields.has(name);
  }

  /** Every other method reads null as absent. In ShenYu, a null in some fields switches their default off. */
  isNull(name: keyof Declared & string): boolean {
    return this.fields.raw[name] === null;
  }

  text(name: NameOf<Declared, { kind: 'text' | 'choice' }>): string {
    return this.fields.text(name, String(this.declared[name]!.default ?? ''));
  }

  number<Name extends NameOf<Declared, { kind: 'number' }>>(name: Name): NumberOf<Declared[Name]> {
    return (this.fields.number(name) ?? this.declared[name]!.default) as NumberOf<Declared[Name]>;
  }

  /** The declared default, for a plugin in which 0 or a negative number stands for it. */
  defaultNumber(name: NameOf<Declared, { kind: 'number' }>): number {
    return Number(this.declared[name]!.default);
  }

  flag(name: NameOf<Declared, { kind: 'flag' }>): boolean {
    return this.fields.flag(name, this.declared[name]!.default === true);
  }

  /** Empty text is the default. Undefined when the value is none of the choices. */
  choice<Name extends NameOf<Declared, { kind: 'choice' }>>(name: Name): ChoiceOf<Declared[Name]> | undefined {
    const text = this.fields.text(name) || this.declared[name]!.default;
    return this.choicesOf(name).find((choice) => choice === text) as ChoiceOf<Declared[Name]> | undefined;
  }

  object<Name extends NameOf<Declared, { kind: 'object' }>>(name: Name): Handle<FieldsOf<Declared[Name]>> {
    const { fields } = this.declared[name] as unknown as { fields: FieldsOf<Declared[Name]> };
    return new Handle(this.fields.object(name), fields);
  }

  objects<Name extends NameOf<Declared, { item: { kind: 'object' } }>>(
    name: Name,
  ): Handle<FieldsOf<ItemOf<Declared[Name]>>>[] {
    const { item } = this.declared[name] as unknown as { item: { fields: FieldsOf<ItemOf<Declared[Name]>> } };
    return this.fields.objects(name).map((entry) => new Handle(entry, item.fields));
  }

  texts(name: NameOf<Declared, { item: { kind: 'text' } }>): string[] {
    return this.fields.texts(name);
  }

  pairs(name: NameOf<Declared, { kind: 'pairs' }>): [string, string][] {
    return this.fields.pairs(name);
  }

  /** Without `expected`, the error lists the field's choices. */
  wrong(name: keyof Declared & string, expected = this.choiceList(name)): FieldError {
    return this.fields.wrong(name, expected);
  }

  slip(name: keyof Declared & string, expected = this.choiceList(name)): SlipError {
    return this.fields.slip(name, expected);
  }

  private choicesOf(name: string): readonly (string | number)[] {
    const field = this.declared[name]!;
    return ('choices' in field && field.choices) || [];
  }

  private choiceList(name: string): string {
    const choices = this.choicesOf(name);
    return choices.length > 2 ? `one of ${choices.join(', ')}` : choices.join(' or ');
  }
}
