import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { messageOf, RelwayError } from '../core/base/error.js';
import { build } from './build/command.js';
import { check } from './check/command.js';
import { generateEntities } from './generate/command.js';
import { inspect } from './inspect.js';
import { openapi } from './openapi.js';
import { Exit, paint, type Status } from './output.js';
import { match, routes } from './routes.js';
import { generateEntity, init } from './scaffold/command.js';
import { BUILD_FOLDER } from './scaffold/templates.js';

function defineProgram(finish: (status: Status) => void): Command {
  const { version } = createRequire(import.meta.url)('../../package.json');
  const program = new Command('relway')
    .description('Reports on the registry that relway.config.ts exports, saves it, and writes new entity types.')
    .version(version)
    .option('-c, --config <file>', 'a module whose default export is a registry (default: relway.config.ts)')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('afterAll', '\nThe exit status is 0 for success, 1 for a finding and 2 for a wrong call.')
    .exitOverride();
  const add = (
    parent: Command,
    usage: string,
    summary: string,
    action: (options: never, ...args: string[]) => Promise<Status>,
  ) => {
    const command = parent.command(usage).description(summary);
    return command.action(async () => finish(await action(command.optsWithGlobals() as never, ...command.args)));
  };
  const report = (usage: string, summary: string, action: Parameters<typeof add>[3]) =>
    add(program, usage, summary, action).option('--json', 'print JSON');

  report('routes', 'print the route table, most specific first', routes).option(
    '-t, --type <id>',
    'only the routes of this entity type',
  );
  report('match <url>', 'say which route and values a URL gives', match);
  report('inspect <type>', 'show a definition, who set each part and what was skipped', inspect);
  report('check', 'list errors in the declarations, and likely mistakes', check)
    .option('--against <manifest>', 'also list each URL of this older manifest that is removed or moved')
    .option('--strict', 'exit with 1 on warnings too')
    .option('--ignore <codes...>', 'leave out the warnings with these codes');
  report('openapi', 'print OpenAPI 3.1 for the served API, always as JSON', openapi)
    .option('-o, --out <file>', 'write to a file')
    .option('--title <text>', 'the title of the API', 'API')
    .option('--api-version <text>', 'the version of the API', '1.0.0');
  report('build', 'save the definition cache as manifest.json, with declaration files for typed URLs and links', build)
    .option('-o, --out <folder>', 'where to write them', BUILD_FOLDER)
    .option('--properties [names...]', 'save custom properties too: those named, or all')
    .option('--check', 'write nothing, and exit with 1 if the files are stale');
  add(program, 'init', 'write a config and an entity index in this folder', init);
  const generate = program.command('generate').description('write new code');
  add(
    generate,
    'entities',
    'write an entity class for each table of a database, and a server',
    generateEntities,
  ).requiredOption('--from <database>', 'a SQLite file or a PostgreSQL URL, which is only read');
  add(generate, 'entity <name>', 'write an entity class, and add it to the index', generateEntity)
    .option('--path <path>', 'the path of its collection (default: its name in the plural)')
    .addOption(
      new Option('--id-type <type>', 'the type of its id').choices(['integer', 'uuid', 'string']).default('integer'),
    );
  return program;
}

function asExit(error: unknown): Exit {
  if (error instanceof Exit) return error;
  if (error instanceof RelwayError)
    return new Exit(error.code === 'INVALID_DEFINITIONS' ? 1 : 2, `[${error.code}] ${error.message}`);
  return new Exit(2, messageOf(error));
}

export async function run(argv: readonly string[]): Promise<Status> {
  let status: Status = 0;
  try {
    await defineProgram((result) => {
      status = result;
    }).parseAsync(argv);
    return status;
  } catch (error) {
    // Commander has printed its own message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const exit = asExit(error);
    process.stderr.write(`${paint('red', 'error', process.stderr)}: ${exit.message}\n`);
    return exit.status;
  }
}
