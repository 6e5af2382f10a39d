import { expect } from 'vitest';

/** A line that ends in "// error" must fail to compile, and no other may. It gives what the compiler printed. */
export async function expectMarkedErrors({ write, tsc }, source) {
  write('use.ts', source);
  const { out } = await tsc();
  const failed = new Set([...out.matchAll(/^(.*)\((\d+),\d+\): error/gm)].map(([, file, line]) => `${file}:${line}`));
  const marked = source.split('\n').flatMap((line, at) => (line.endsWith('// error') ? `use.ts:${at + 1}` : []));
  expect([...failed], out).toEqual(marked);
  return out;
}
