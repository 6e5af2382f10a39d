import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { atMost } from '../measure.js';

export default async function () {
  const stdin = {
    contents: "export * from 'relway/manifest';",
    resolveDir: fileURLToPath(new URL('.', import.meta.url)),
  };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  const [{ contents }] = outputFiles;
  const gzipped = gzipSync(contents).length;
  return {
    work: 'All of relway/manifest, bundled for a browser',
    unit: 'bytes',
    figures: { minified: contents.length, gzipped },
    checks: [atMost('kB gzipped', gzipped / 1000, 35)],
  };
}
