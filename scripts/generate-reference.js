// Writes the JSON Schemas and the key reference from the built config classes. With --check it only compares.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { applicationSchema } from './reference/application-schema.js';
import { referencePage } from './reference/reference-page.js';
import { routesFile } from '#dist/modules/routes-file/format/routes-shape.js';

const schema = (title, body) =>
  `${JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', title, ...body }, null, 1)}\n`;

const files = {
  'schemas/application.schema.json': schema('Yugate configuration', applicationSchema()),
  'schemas/routes.schema.json': schema('Yugate routes file', routesFile.schema),
  'docs/reference.md': referencePage(),
};

for (const [name, text] of Object.entries(files)) {
  const file = new URL(`../${name}`, import.meta.url);
  if (!process.argv.includes('--check')) writeFileSync(file, text);
  else if (!existsSync(file) || readFileSync(file, 'utf8') !== text) {
    console.error(`${name} is out of date; run "npm run build && node scripts/generate-reference.js"`);
    process.exitCode = 1;
  }
}
