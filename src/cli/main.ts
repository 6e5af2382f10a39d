#!/usr/bin/env node
import { flushOutput } from './output.js';
import { run } from './program.js';

// A reader such as "head" may stop listening.
process.stdout.on('error', () => process.exit(0));

process.exitCode = await run(process.argv);
await flushOutput();
// The config may hold a database or a timer open.
process.exit();
