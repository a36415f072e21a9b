import { renameSync, writeFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { ConfigError } from '../common/config-error.js';
import type { ExportedRecords } from '../modules/management/index.js';
import { compileRoutes, toLongForm } from '../modules/routes-file/index.js';
import { CommandError, writing } from './command-error.js';
import { callGateway, type GatewayOptions } from './gateway-client.js';
import { report } from './report.js';

/** A running gateway sets a bad record aside, whereas a file with one is refused whole. */
function faultsOf(file: string, text: string, variables: readonly string[]): string[] {
  try {
    compileRoutes(file, text, Object.fromEntries(variables.map((name) => [name, process.env[name] ?? 'x'.repeat(64)])));
    return [];
  } catch (error) {
    if (error instanceof ConfigError) return error.faults;
    throw error;
  }
}

export async function exportRoutes({ output, ...gateway }: GatewayOptions & { output?: string }): Promise<void> {
  const { records, variables } = ((await callGateway(gateway, '/yugate/records')) ?? {}) as Partial<ExportedRecords>;
  if (!records || !variables) throw new CommandError('the answer holds no records; is that a Yugate gateway?');

  const header =
    variables.length > 0
      ? ['Set these variables to the secrets that they stand for:', ...variables.map((name) => `  ${name}`)]
      : [];
  const body = stringify(toLongForm(records), { lineWidth: 0, aliasDuplicateObjects: false });
  const text = header.map((line) => `# ${line}\n`).join('') + body;
  if (output === undefined) process.stdout.write(text);
  else {
    // A gateway may be watching that file.
    writing(output, () => {
      writeFileSync(`${output}.${process.pid}.tmp`, text);
      renameSync(`${output}.${process.pid}.tmp`, output);
    });
    console.log([`Wrote ${output}`, ...header].join('\n'));
  }
  report(
    'warning',
    faultsOf(output ?? 'output', text, variables).map((fault) => `may not load as it is: ${fault}`),
  );
}
