#!/usr/bin/env node
import 'reflect-metadata';

const { run } = await import('./cli/program.js');
await run(process.argv.slice(2));
