import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { match } from 'path-to-regexp';
import { defineEntityType, RelwayError } from 'relway';
import { LinkOf, RelwayModule, registryOf } from 'relway/nest';
import { expect, test, vi } from 'vitest';
import { fuzz } from '../../fuzz/fuzz.js';
import { RUNS } from '../../fuzz/mutate.js';

vi.setConfig({ testTimeout: 60_000 + RUNS * 10 });

const note = defineEntityType({ id: 'note' });

@Controller()
class Notes {
  @Get()
  @LinkOf(note, 'show')
  show() {}
}

@Module({ imports: [RelwayModule.forRoot()], controllers: [Notes] })
class App {}

/** Express's own reading of a path, if it has one. */
function matcherOf(path) {
  try {
    return match(`/${path}`.replace(/\/+/g, '/').replace(/\/$/, ''));
  } catch {
    return undefined;
  }
}

test('a mutated route path is refused, or gives a link that Express takes to that route', async () => {
  const app = await NestFactory.create(App, { preview: true, logger: false });
  await fuzz(
    ['notes/:id', 'a/:id/b{/:page}', 'files/:id/*rest', 'n/:id{.:format}', 'n/:id(\\d+)/x::y', 'n/:kind-:id/:page?'],
    (path) => {
      Get(path)(Notes.prototype, 'show', { value: Notes.prototype.show });
      const params = { page: 2, rest: 'x/y', format: 'csv', kind: 'k' };
      const url = registryOf(app).url(note, 'show', { entity: { id: '7', ...params } });
      const matcher = path.includes('::') ? undefined : matcherOf(path);
      if (matcher) expect(matcher(url) || matcher(decodeURI(url)), url).toBeTruthy();
      return true;
    },
    (error) => error instanceof RelwayError,
  );
});
