import { chromium } from 'playwright-core';
import { chromiumPath } from './tools.js';

export const hasBrowser = Boolean(chromiumPath);

export const chromiumArgs = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--no-proxy-server',
  '--host-resolver-rules=MAP *.test 127.0.0.1',
];
export const launchBrowser = () => chromium.launch({ executablePath: chromiumPath, args: chromiumArgs });

/**
 * A loopback origin under a name in `.test`, which only this browser resolves. Chromium treats it as any site on plain
 * HTTP, and so sends it no `Sec-Fetch-Site`, while it treats 127.0.0.1 as it does HTTPS.
 */
export const withHost = (origin, host) => origin.replace('127.0.0.1', host);
