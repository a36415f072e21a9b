// The routes file's own shape, with each built-in plugin's fields filled in where the shape takes any map.
import { ADMIN_CONFIG_KEYS } from '#dist/modules/routes-file/check/field-slips.js';
import { pluginRecord, routesFile } from '#dist/modules/routes-file/format/routes-shape.js';
import { flag, inAnyCase } from '#dist/modules/routes-file/format/shape.js';
import { describePlugins, meaningOfField, requiredIn } from './plugins.js';

const SCALAR = ['string', 'number', 'boolean'];
const VARIABLE = '\\$\\{';

const text = (pattern) => ({ type: 'string', pattern });
const ref = (name) => ({ $ref: `#/definitions/${name}` });
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

/** Plugins read `"3"` as a number and `"true"` as a flag, as ShenYu does. */
function formsOf(shape) {
  switch (shape.kind) {
    case 'text':
      return [{ type: SCALAR }];
    case 'number':
      return shape.choices
        ? [{ enum: shape.choices }, text(`^\\s*(${shape.choices.join('|')})(\\.0*)?\\s*$`)]
        : [{ type: 'number' }, text('^\\s*[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?\\s*$')];
    case 'flag':
      return [{ type: 'boolean' }, text(`^(${inAnyCase(['true', 'false'])})$`)];
    case 'choice':
      return [{ enum: [...shape.choices, ...shape.choices.filter((choice) => /^\d+$/.test(choice)).map(Number)] }];
    case 'pairs':
      return [{ type: 'object', additionalProperties: { type: [...SCALAR, 'null'] } }];
    case 'list':
      return [{ type: 'array', items: valueSchema(shape.item) }];
    case 'object':
      return [{ ...objectSchema(shape.fields), required: requiredIn(shape.fields) }];
    default:
      return [{}];
  }
}

const valueSchema = (shape) => ({ anyOf: [...formsOf(shape), ref('absentOrVariable')] });

const fieldSchema = (field) => ({
  description: meaningOfField(field),
  default: field.default,
  ...(!field.noEffect && valueSchema(field)),
});

const objectSchema = (fields, more = {}) => ({
  type: 'object',
  properties: { ...mapValues(fields, fieldSchema), ...more },
  patternProperties: { [VARIABLE]: {} },
  additionalProperties: false,
});

/** In the long form a handle may also be JSON inside a string, or a list. Only `yugate validate` looks into a string. */
const embedded = (name) => ({ anyOf: [ref(name), { type: ['string', 'array', 'null'] }] });

function definitionsOf({ name, fields }) {
  const adminKeys = Object.fromEntries(
    ADMIN_CONFIG_KEYS.map((key) => [key, { description: 'Only shenyu-admin reads it.' }]),
  );
  return Object.entries(fields).map(([part, own]) => [
    `${name}.${part}`,
    objectSchema(own, part === 'config' ? adminKeys : {}),
  ]);
}

/** An entry of the top-level `plugins`: the config's fields, beside the record's own keys or under `config`. */
function entrySchema({ name, fields: { config } }, anyEntry) {
  const description = `The settings of the ${name} plugin, for all routes.`;
  if (!config) return { description, ...anyEntry };
  const at = `${name}.config`;
  const inline = [...Object.keys(config), ...ADMIN_CONFIG_KEYS].map((key) => [key, ref(`${at}/properties/${key}`)]);
  const own = objectSchema(
    {},
    { ...Object.fromEntries(inline), ...pluginRecord.schema.properties, config: embedded(at) },
  );
  return { description, anyOf: [own, ...anyEntry.anyOf.filter(({ type }) => type !== 'object')] };
}

/** A route's handle. The long form is not asked for required fields, since an export may hold rules that are switched off. */
function routeHandleSchema({ name, fields: { rule } }) {
  const handle = rule
    ? { type: 'object', allOf: [ref(`${name}.rule`)], required: requiredIn(rule) }
    : { type: 'object' };
  return { description: `The ${name} plugin's handle for this route.`, anyOf: [handle, flag.schema, { type: 'null' }] };
}

const withHandle = (name, part) => ({ type: 'object', properties: { handle: embedded(`${name}.${part}`) } });

const forPlugin = (name, then) => ({ if: { properties: { plugin: { const: name } }, required: ['plugin'] }, then });

function selectorSchema({ name, fields: { selector, rule } }) {
  const properties = {
    ...(selector && withHandle(name, 'selector').properties),
    ...(rule && { rules: { type: 'array', items: withHandle(name, 'rule') } }),
  };
  return forPlugin(name, { properties });
}

export function routesSchema() {
  // Shapes share parts of their schemas, and this copy shares none.
  const root = JSON.parse(JSON.stringify(routesFile.schema));
  const { plugins: entries, routes, selectors, rules } = root.properties;
  const plugins = describePlugins();
  const byName = (schemaOf) => Object.fromEntries(plugins.map((plugin) => [plugin.name, schemaOf(plugin)]));

  entries.properties = byName((plugin) => entrySchema(plugin, entries.additionalProperties));
  routes.items.properties.plugins.properties = byName(routeHandleSchema);
  selectors.items.allOf = plugins.map(selectorSchema);
  rules.items.allOf = plugins
    .filter(({ fields }) => fields.rule)
    .map(({ name }) => forPlugin(name, withHandle(name, 'rule')));
  // Any other name may be an extension's, so these are only offered.
  for (const { items } of [selectors, rules]) items.properties.plugin.examples = plugins.map(({ name }) => name);

  const absentOrVariable = { anyOf: [{ type: 'null' }, text(`^\\s*$|${VARIABLE}`)] };
  return { ...root, definitions: { absentOrVariable, ...Object.fromEntries(plugins.flatMap(definitionsOf)) } };
}
