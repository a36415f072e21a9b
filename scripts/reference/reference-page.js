import { describeGroups, meaningOf } from './groups.js';

const INTRODUCTION = `# Key reference

This page lists every key of \`application.yml\`. [Configuration](configuration.md) says how keys and values may be written.
The page is generated from the config classes by \`npm run reference\`.
`;

const code = (text) => `\`${text}\``;
const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

function typeOf(info) {
  if (info.type === 'choice') return info.values.map(code).join(', ');
  if (info.type !== 'integer') return info.secret ? `${info.type}, secret` : info.type;
  if (info.max < 2 ** 31 - 1) return `integer, ${info.min} to ${info.max}`;
  return info.min === 0 ? 'integer' : `integer, from ${info.min}`;
}

function keyRow({ name, info, default: value }) {
  const values = value === undefined ? [] : [value].flat();
  const defaults = values.map((each) => code(typeof each === 'object' ? JSON.stringify(each) : each)).join(', ');
  const aliases = info.aliases?.length ? ` It may also be written as ${info.aliases.map(code).join(', ')}.` : '';
  return row([code(name), typeOf(info), defaults, meaningOf(info) + aliases]);
}

export function referencePage() {
  const groups = describeGroups();
  const sections = [...new Set(groups.map(({ prefixes }) => prefixes[0]))].map((prefix) => {
    const own = groups.filter(({ prefixes }) => prefixes[0] === prefix);
    const others = own
      .flatMap(({ prefixes }) => prefixes.slice(1))
      .map((other) => `These keys may also stand under ${code(other)}.`);
    const about = [...new Set([...own.map(({ doc }) => doc), ...others])].join(' ');
    const rows = own.flatMap(({ keys }) => keys.map(keyRow));
    return [`## ${prefix}`, '', about, '', '| Key | Type | Default | Meaning |', '|---|---|---|---|', ...rows, ''].join(
      '\n',
    );
  });
  return [INTRODUCTION, ...sections].join('\n');
}
