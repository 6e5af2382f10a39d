import { existsSync, writeSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf, RelwayError, show } from '../core/base/error.js';
import { type Bag, isObject } from '../core/base/record.js';
import type { Registry } from '../core/registry/registry.js';
import { CORE, type Core } from '../core/runtime/core.js';
import { importTypeScript } from './import-typescript.js';
import { Exit } from './output.js';

/** The options of every command that loads the config. */
export interface ReportOptions {
  readonly config?: string;
  readonly json?: boolean;
}

export interface Config {
  readonly registry: Registry;
  readonly core: Core;
  /** The optional export `handler`, whose options the OpenAPI document follows. */
  readonly handler: unknown;
}

const NAMES = ['ts', 'mts', 'js', 'mjs'].map((extension) => `relway.config.${extension}`);

/** The message, and the first place in the user's own code. */
function describeFailure(error: unknown): string {
  const frames = (error instanceof Error && error.stack?.split('\n').filter((line) => /^\s+at /.test(line))) || [];
  const frame = frames.find((line) => /:\d+:\d+/.test(line) && !/node_modules|node:|[\\/]dist[\\/]/.test(line));
  const place = frame && /([^\\/(]+:\d+):\d+\)?$/.exec(frame)?.[1];
  return messageOf(error) + (place ? ` (${place})` : '');
}

export async function loadConfig(given: string | undefined): Promise<Config> {
  // A TypeScript file outside src/ would change the layout of what `nest build` writes.
  const name = given ?? [...NAMES, ...NAMES.map((it) => `src/${it}`)].find((it) => existsSync(it));
  if (name === undefined)
    throw new Exit(
      2,
      `There is no ${NAMES[0]} here. Write one that exports your registry as its default, pass --config FILE, or start anew with "relway init". In a Nest app, the registry is registryOf(app).`,
    );
  if (!existsSync(name)) throw new Exit(2, `There is no file ${show(name)}. Check the path given to --config.`);
  let exports: Bag;
  let registry: unknown;
  // Nest ends the process when an app cannot be made, and says nothing if its logger is off. No check has run by then.
  const reportExit = () => {
    const fix = 'If it makes a Nest app, pass { abortOnError: false } to see the cause.';
    writeSync(2, `${name} ended the process before it gave a registry. ${fix}\n`);
    process.exitCode = 2;
  };
  process.on('exit', reportExit);
  try {
    // What the config logs must not get into a report.
    process.stdout.write = process.stderr.write.bind(process.stderr);
    const loaded = await importTypeScript(resolve(name));
    // In a CommonJS project, the exports are one level down.
    exports = isObject(loaded.default) && 'default' in loaded.default ? loaded.default : loaded;
    registry = await exports.default;
  } catch (error) {
    throw error instanceof RelwayError ? error : new Exit(2, `${name} could not be loaded: ${describeFailure(error)}`);
  } finally {
    process.off('exit', reportExit);
  }
  if (isObject(registry) && CORE in registry) {
    return { registry: registry as unknown as Registry, core: registry[CORE] as Core, handler: exports.handler };
  }
  if (isObject(registry) && typeof registry.getHttpAdapter === 'function')
    throw new Exit(2, `The default export of ${name} is a Nest app. Export registryOf(app), from relway/nest.`);
  throw new Exit(2, `The default export of ${name} is ${show(registry)}. Write: export default createRegistry({ … }).`);
}
