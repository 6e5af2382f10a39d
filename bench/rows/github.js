import { existsSync, readFileSync } from 'node:fs';
import { createRegistry, EntityType } from 'relway';
import { variablesOf } from '../drupal.js';
import { atLeast, median, prepareRace, report } from '../measure.js';
import { urlWriter } from '../path-to-regexp.js';
import * as values from '../values.js';

const FILE = new URL('../../../shared/data/github-api/paths.json', import.meta.url);

/** A type for one path, whose last placeholder is the id. `multi` names those whose values may hold slashes. */
function declare({ path, integer = [], multi = [] }, at) {
  const names = variablesOf(path);
  const last = names.at(-1);
  const keyOf = (name) => (name === last ? 'id' : name);
  const template = path.replace(/\{(\w+)\}/g, (_, name) => `{${multi.includes(name) ? '+' : ''}${keyOf(name)}}`);
  const next = (name) =>
    integer.includes(name) ? values.integer() : multi.includes(name) ? values.filePath() : values.name();
  class Entity {
    constructor() {
      this.id = 'only';
      for (const name of names) this[keyOf(name)] = next(name);
    }
  }
  const rel = last ? 'canonical' : 'collection';
  const idType = integer.includes(last) ? 'integer' : 'string';
  EntityType({ id: `type${at}`, idType, links: { canonical: false, [rel]: template } })(Entity);
  const write = urlWriter(template, (name) => name);
  return { path, Entity, inputs: Array.from({ length: 16 }, () => ({ entity: new Entity(), rel, write })) };
}

export default async function () {
  const work = "url on each of GitHub's paths";
  if (!existsSync(FILE)) return { work, skipped: 'there is no ../shared/data/github-api/paths.json.' };
  const cases = JSON.parse(readFileSync(FILE, 'utf8')).paths.map(declare);
  const registry = createRegistry({ entityTypes: cases.map(({ Entity }) => Entity) });
  const all = cases.flatMap(({ inputs }) => inputs);
  const time = await prepareRace(
    {
      relway: ({ entity, rel }) => registry.url(entity, rel),
      'path-to-regexp': ({ entity, write }) => write(entity),
    },
    all,
  );
  await time(all, { rounds: 1 });
  async function measure(one, rounds) {
    const { figures, ratio } = await time(one.inputs, { rounds, warmUp: 4, turnMs: 0.1 });
    return Object.assign(one, { figures, speed: ratio('path-to-regexp', 'relway').value, rounds });
  }
  for (const one of cases) await measure(one, 11);

  // The worst of so many short timings is partly chance. So the worst is timed at length, until it stays the worst.
  async function worstOf(some) {
    const worst = some.reduce((a, b) => (b.speed < a.speed ? b : a));
    if (worst.rounds > 11) return worst;
    await measure(worst, 101);
    return worstOf(some);
  }
  const reportWorst = (label, { speed, path, figures }) =>
    atLeast(
      `× path-to-regexp ${label}: ${path}, ${figures.relway} ns against ${figures['path-to-regexp']}`,
      speed,
      0.6,
    );
  const checks = [
    report('× path-to-regexp at the median', median(cases.map(({ speed }) => speed))),
    reportWorst('at worst', await worstOf(cases)),
    reportWorst('at worst with a placeholder', await worstOf(cases.filter(({ path }) => path.includes('{')))),
  ];
  const medianOf = (name) => [name, median(cases.map(({ figures }) => figures[name]))];
  const figures = Object.fromEntries(['relway', 'path-to-regexp'].map(medianOf));
  return { work: `${work}, ${cases.length} in all`, unit: 'ns at the median', figures, checks };
}
