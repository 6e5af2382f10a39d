import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Runs Varnish on loopback with the VCL of the docs, in front of `backendPort`. The benchmark uses it too. */
export async function startVarnish(program, port, backendPort) {
  const [, vcl] = /^```vcl\n(.*?)^```/ms.exec(readFileSync('docs/built-in/caching.md', 'utf8'));
  const folder = mkdtempSync(join(tmpdir(), 'relway-varnish-'));
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, 'default.vcl'), vcl.replace('"3000"', `"${backendPort}"`));
  const args = ['-F', '-j', 'none', '-T', 'none', '-s', 'malloc,32m', '-a', `127.0.0.1:${port}`];
  const child = spawn(program, [...args, '-n', join(folder, 'work'), '-f', join(folder, 'default.vcl')], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const closed = once(child, 'close');
  let log = '';
  child.stderr.on('data', (chunk) => (log += chunk));
  while (!log.includes('Child starts')) {
    if (child.exitCode !== null) throw new Error(`Varnish did not start:\n${log}`);
    await sleep(50);
  }
  return {
    origin: `http://127.0.0.1:${port}`,
    async close() {
      child.kill();
      await closed;
      rmSync(folder, { recursive: true });
    },
  };
}
