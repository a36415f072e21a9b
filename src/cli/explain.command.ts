import type { Command } from 'commander';

export function addExplainCommand(program: Command): void {
  program
    .command('explain <method> <target>')
    .description('show what the gateway would do with a request, without calling an upstream')
    .action(() => program.error('explain is not available in this build'));
}
