// Writes the JSON Schemas and the two reference pages from the build. With --check it only compares.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { applicationSchema } from './reference/application-schema.js';
import { pluginPage } from './reference/plugin-page.js';
import { referencePage } from './reference/reference-page.js';
import { routesSchema } from './reference/routes-schema.js';

const schema = (title, body) =>
  `${JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', title, ...body }, null, 1)}\n`;

const files = {
  'schemas/application.schema.json': schema('Yugate configuration', applicationSchema()),
  'schemas/routes.schema.json': schema('Yugate routes file', routesSchema()),
  'docs/reference.md': referencePage(),
  'docs/plugin-reference.md': pluginPage(),
};

for (const [name, text] of Object.entries(files)) {
  const file = new URL(`../${name}`, import.meta.url);
  if (!process.argv.includes('--check')) writeFileSync(file, text);
  else if (!existsSync(file) || readFileSync(file, 'utf8') !== text) {
    console.error(`${name} is out of date; run "npm run reference"`);
    process.exitCode = 1;
  }
}
