import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

const { CHROMIUM, FIREFOX, NGINX, VARNISHD, PATH = '', REQUIRE_ALL_TESTS } = process.env;

/** Debian keeps servers in /usr/sbin, which only root has on PATH. */
const folders = [...PATH.split(delimiter), '/usr/sbin'];
const onPath = (...names) => folders.flatMap((folder) => names.map((name) => join(folder, name)));

/** A notice for each program that is missing. */
export const missingTools = [];

function find(name, candidates, fix) {
  const path = candidates.find((it) => existsSync(it));
  if (!path && REQUIRE_ALL_TESTS) throw new Error(`REQUIRE_ALL_TESTS is set, but ${name} is missing. ${fix}`);
  if (!path) missingTools.push(`The ${name} tests were skipped. ${fix}`);
  return path;
}

export const chromiumPath = find(
  'Chromium',
  CHROMIUM ? [CHROMIUM] : onPath('chromium', 'chromium-browser', 'google-chrome'),
  'Put chromium on PATH, or set CHROMIUM to its path.',
);

export const firefoxPath = find(
  'Firefox',
  FIREFOX ? [FIREFOX] : onPath('firefox-esr', 'firefox'),
  'Put firefox on PATH, or set FIREFOX to its path.',
);

export const nginxPath = find(
  'nginx',
  NGINX ? [NGINX] : onPath('nginx'),
  'Put nginx on PATH, or set NGINX to its path.',
);

export const varnishPath = find(
  'Varnish',
  VARNISHD ? [VARNISHD] : onPath('varnishd'),
  'Put varnishd on PATH, or set VARNISHD to its path. It needs the xkey module, from varnish-modules.',
);

export const openapiTypescriptPath = find(
  'openapi-typescript',
  [resolve('test/clients/openapi-typescript/node_modules/openapi-typescript/bin/cli.js')],
  'Run "npm ci --prefix test/clients/openapi-typescript".',
);

export const prismaPath = find(
  'Prisma',
  [resolve('test/orms/prisma/node_modules/prisma/build/index.js')],
  'Run "npm ci --ignore-scripts --prefix test/orms/prisma".',
);
