import { statSync } from 'node:fs';
import { join } from 'node:path';
import { RelwayError, show } from '../../core/base/error.js';
import { createRegistry } from '../../core/registry/create-registry.js';
import { type Core, coreOf } from '../../core/runtime/core.js';
import { loadConfig, type ReportOptions } from '../config.js';
import { readText } from '../files.js';
import { Exit, paint, print, printable, printJson, type Status } from '../output.js';
import { type BrokenUrl, brokenUrls } from './broken-urls.js';
import { type Finding, warningsOf } from './warnings.js';

interface Report {
  readonly errors: readonly Finding[];
  readonly warnings: readonly Finding[];
  readonly brokenUrls: readonly BrokenUrl[];
}

function openOld(path: string): Core {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const manifest = readText(isFolder ? join(path, 'manifest.json') : path);
  if (manifest === undefined)
    throw new Exit(2, `There is no manifest at ${show(path)}. Pass a manifest.json that "relway build" wrote.`);
  return coreOf(createRegistry({ manifest }), 'check');
}

async function examine(config: string | undefined, old: Core | undefined, ignored: readonly string[]): Promise<Report> {
  try {
    const { core } = await loadConfig(config);
    const warnings = warningsOf(core).filter(({ code }) => !ignored.includes(code));
    return { errors: [], warnings, brokenUrls: old ? brokenUrls(old, core) : [] };
  } catch (error) {
    if (!(error instanceof RelwayError)) throw error;
    return { errors: error.problems ?? [{ code: error.code, message: error.message }], warnings: [], brokenUrls: [] };
  }
}

export async function check({
  config,
  json,
  against,
  strict,
  ignore = [],
}: ReportOptions & { against?: string; strict?: boolean; ignore?: string[] }): Promise<Status> {
  const report = await examine(config, against === undefined ? undefined : openOld(against), ignore);
  const { errors, warnings, brokenUrls: broken } = report;
  if (json) printJson(report);
  else {
    for (const { code, message } of errors) print(`${paint('red', 'error')} [${code}] ${printable(message)}`);
    for (const { code, message } of warnings) print(`${paint('yellow', 'warning')} [${code}] ${printable(message)}`);
    for (const { change, route, from, to, fix } of broken) {
      print(`${paint('red', change)} ${route}: ${from}${to ? ` → ${to}` : ''}`);
      if (fix) print(`  ${printable(fix)}`);
    }
    const counts = Object.entries({ error: errors, warning: warnings, 'broken URL': broken }).filter(
      ([, { length }]) => length > 0,
    );
    print(
      counts.map(([noun, { length }]) => `${length} ${noun}${length > 1 ? 's' : ''}`).join(', ') ||
        paint('green', 'No problems found.'),
    );
  }
  return errors.length + broken.length + (strict ? warnings.length : 0) > 0 ? 1 : 0;
}
