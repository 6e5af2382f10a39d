import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const { CHROMIUM, PATH = '', REQUIRE_ALL_TESTS } = process.env;
const candidates = PATH.split(delimiter).flatMap((folder) =>
  ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
);
const executablePath = CHROMIUM ?? candidates.find((path) => existsSync(path));
if (!executablePath && REQUIRE_ALL_TESTS) throw new Error('REQUIRE_ALL_TESTS is set, but no Chromium is on PATH.');

export const hasBrowser = Boolean(executablePath);

const args = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];
export const launchBrowser = () => chromium.launch({ executablePath, args });
