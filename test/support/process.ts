import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Starts an example server in a process of its own, and waits until it listens. */
export async function startExample(script, env = {}) {
  const child = spawn(process.execPath, ['--import', 'tsx', script], {
    env: { ...process.env, DATABASE_URL: '', PORT: '0', ...env },
  });
  const exited = once(child, 'exit');
  let output = '';
  const origin = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk;
        const found = /Listening on (http:\/\/[\d.:]+)\//.exec(output);
        if (found) resolve(found[1]);
      });
    }
    exited.then(() => reject(new Error(output)));
  });
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  return { origin, output, kill };
}
