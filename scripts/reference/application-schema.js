import { describeGroups, meaningOf } from './groups.js';

const SCALAR = ['string', 'number', 'boolean'];
const text = (pattern) => ({ type: 'string', pattern });
const anyCase = (word) => word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
const camelCase = (name) => name.replace(/[-_](.)/g, (_, letter) => letter.toUpperCase());

function formsOf(info) {
  switch (info.type) {
    case 'boolean':
      return [{ type: 'boolean' }, text(`^(${['true', 'false', 'yes', 'no', 'on', 'off'].map(anyCase).join('|')})$`)];
    case 'integer':
      return [{ type: 'integer', minimum: info.min, maximum: info.max }, text('^-?\\d[\\d_]*$')];
    case 'size':
    case 'duration':
      return [{ type: 'integer', minimum: 0 }, text('^(\\d+ ?[a-zA-Z]{0,2}|P.+)$')];
    case 'choice':
      return [{ enum: info.values }, text(`^(${info.values.map(anyCase).join('|')})$`)];
    case 'list':
      return [{ type: 'array', items: { type: SCALAR } }, { type: SCALAR }];
    case 'map':
    case 'records':
      return [{ type: ['object', 'array'] }];
    default:
      return [{ type: SCALAR }];
  }
}

/** Keys in kebab-case, snake_case or with dots are let through unchecked; `yugate validate` checks those. */
const section = () => ({
  type: ['object', 'null'],
  properties: {},
  patternProperties: { '[-_.[]': {} },
  additionalProperties: false,
});

function open(schema) {
  delete schema.additionalProperties;
  Object.values(schema.properties ?? {}).forEach(open);
}

export function applicationSchema() {
  const root = { type: 'object', properties: {} };
  const sectionAt = (steps) => steps.reduce((parent, step) => (parent.properties[camelCase(step)] ??= section()), root);

  for (const { prefixes, doc, keys } of describeGroups()) {
    for (const prefix of prefixes) sectionAt(prefix.split('.')).description ??= doc;
    for (const { spellings, info, default: value } of keys) {
      for (const steps of spellings.map((spelling) => spelling.split('.'))) {
        const description = meaningOf(info);
        if (info.type === 'section') sectionAt(steps).description = description;
        else {
          const anyOf = [...formsOf(info), { $ref: '#/definitions/absentOrPlaceholder' }];
          sectionAt(steps.slice(0, -1)).properties[steps.at(-1)] = { description, default: value, anyOf };
        }
      }
    }
  }
  // Spring has many more keys in its own sections.
  for (const [name, schema] of Object.entries(root.properties)) if (!['shenyu', 'yugate'].includes(name)) open(schema);
  return { ...root, definitions: { absentOrPlaceholder: { anyOf: [{ type: 'null' }, text('^$|\\$\\{')] } } };
}
