import { describePlugins, meaningOfField } from './plugins.js';

const INTRODUCTION = `# Plugin reference

This page lists every field of every built-in plugin. [Plugins](plugins.md) explains what each plugin does, with examples.
The page is generated from the plugins' own declarations by \`npm run reference\`.

A plugin reads its settings from up to three places:

| Place | Applies to | In a [routes file](routes.md) |
|---|---|---|
| Rule handle | The requests of one route or rule | Under the plugin's name in a route's \`plugins\`, or a rule's \`handle\` |
| Selector handle | The requests of one selector | A selector's \`handle\`, in the long form |
| Config | The whole plugin | Under the plugin's name in the top-level \`plugins\` |

A number or a boolean may also be written as text, such as \`"3"\` or \`"true"\`. A dotted name stands for nesting:
\`header.setHeaders\` is written \`header: { setHeaders: ... }\`. A name with \`[]\` is a field of each item of a list.
`;

const TITLES = { rule: 'Rule handle', selector: 'Selector handle', config: 'Config' };
const TYPES = { text: 'text', number: 'number', flag: 'boolean', pairs: 'map of text', object: 'map', any: 'any' };

const code = (value) => `\`${value}\``;
const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

function typeOf(shape) {
  if (shape.choices) return shape.choices.map(code).join(', ');
  if (shape.kind !== 'list') return TYPES[shape.kind];
  return shape.item.kind === 'object' ? 'list of maps' : `list of ${typeOf(shape.item)}`;
}

function defaultOf({ required, default: value }) {
  if (required) return 'required';
  return value === undefined || value === '' ? '' : code(value);
}

function rowsOf(fields, prefix = '') {
  return Object.entries(fields ?? {}).flatMap(([name, field]) => [
    row([code(prefix + name), typeOf(field), defaultOf(field), meaningOfField(field)]),
    ...rowsOf(field.fields, `${prefix}${name}.`),
    ...rowsOf(field.item?.fields, `${prefix}${name}[].`),
  ]);
}

function section({ name, fields }) {
  const tables = Object.entries(TITLES).flatMap(([part, title]) => {
    const rows = rowsOf(fields[part]);
    return rows.length === 0 ? [] : [row([title, 'Type', 'Default', 'Meaning']), '|---|---|---|---|', ...rows, ''];
  });
  return [`## ${name}`, '', ...(tables.length > 0 ? tables : ['This plugin has no fields.', ''])].join('\n');
}

export const pluginPage = () => [INTRODUCTION, ...describePlugins().map(section)].join('\n');
