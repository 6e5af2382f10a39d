import { transform } from 'esbuild';
import { configDefaults, defineConfig } from 'vitest/config';

/** Vite cannot compile standard decorators yet, so esbuild goes first. It also lets one suite run in both modes. */
const decorators = (experimentalDecorators: boolean) => ({
  name: 'decorators',
  enforce: 'pre' as const,
  transform(code: string, id: string) {
    if (!id.endsWith('.ts')) return undefined;
    const tsconfigRaw = { compilerOptions: { experimentalDecorators, verbatimModuleSyntax: true } };
    return transform(code, { loader: 'ts', target: 'es2022', sourcemap: true, sourcefile: id, tsconfigRaw });
  },
});

const project = (name: string, include: string[], exclude: string[] = []) => ({
  plugins: [decorators(name === 'legacy')],
  test: {
    name,
    include,
    exclude: [...configDefaults.exclude, ...exclude],
    // A new process for each file costs more than most files do. But Nest and TypeORM keep state for the whole process.
    isolate: name === 'legacy',
    env: { DECORATORS: name },
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Tests import "relway", which is the built package, and Node loads it as it would for a user.
    server: { deps: { external: [/\/dist\//] } },
  },
});

/** The decorators of Nest and of TypeORM are legacy ones. */
const LEGACY_ONLY = ['test/request/*.test.ts', 'test/adapters/nest/*.test.ts', 'test/storage/typeorm/*.test.ts'];

export default defineConfig({
  // Each run in watch mode rebuilds dist/, which must not start another run.
  server: { watch: { ignored: ['**/dist/**'] } },
  test: {
    // Vitest would leave one core idle, which on two cores means one file at a time.
    maxWorkers: '100%',
    globalSetup: ['test/support/skipped.ts', 'test/support/rebuild.ts'],
    // No test imports src/, so Vitest cannot tell which of them a change there concerns.
    forceRerunTriggers: [...configDefaults.forceRerunTriggers, '**/src/**/*.ts'],
    projects: [
      project('standard', ['test/**/*.test.ts'], LEGACY_ONLY),
      project('legacy', ['test/core/{plugin,entity,link,registry}/**/*.test.ts', ...LEGACY_ONLY]),
    ],
  },
});
