import { createRegistry } from 'relway';
import { classOf, compile, declarations, keyOf, literalSource, variablesOf } from '../drupal.js';
import { atLeast, prepareRace, race, report } from '../measure.js';
import { urlWriter } from '../path-to-regexp.js';
import { ORIGIN, shopRegistry, types } from '../shop.js';
import { flat, inputsFrom, slug } from '../values.js';

const SHAPES = {
  sibling: { work: '/goods/{good}, beside a .json link', rel: 'canonical', target: 1.1 },
  suffix: { work: '/goods/{good}.json', rel: 'alternate', target: 1.1 },
  slug: { work: '/g/{good}-{slug}', rel: 'bookmark', target: 1.1 },
  query: { work: '/goods/{good}/reviews{?lang}', rel: 'replies', target: 1.1 },
  path: { work: '/files/good/{good}/{+file}', rel: 'enclosure', target: 1.1 },
  absolute: { work: '/goods/{good}/edit, absolute', rel: 'edit-form', target: 1.1 },
  processor: {
    work: '/goods/{good}, with a path processor and an alias for one in four',
    rel: 'canonical',
    target: 0.8,
  },
};

const withEntity = (link) => ({ entity: new link.Class(), link });
const againstLibrary = (ratio, target) => atLeast('× path-to-regexp', ratio('path-to-regexp', 'relway'), target);

async function wholeSegments() {
  const classes = declarations.map(classOf);
  const registry = createRegistry({ entityTypes: classes });
  const links = declarations.flatMap((type, at) =>
    Object.entries(type.links)
      .filter(([, template]) => variablesOf(template).length === 2)
      .map(([rel, template]) => ({
        Class: classes[at],
        rel,
        literal: compile(literalSource(type, template)),
        write: urlWriter(template, (name) => keyOf(type, name)),
      })),
  );
  const { ratio, ...times } = await race(
    {
      relway: ({ entity, link }) => registry.url(entity, link.rel),
      'path-to-regexp': ({ entity, link }) => link.write(entity),
      'a literal': ({ entity, link }) => link.literal(entity),
    },
    inputsFrom(links, withEntity),
  );
  const checks = [againstLibrary(ratio, 1.3), report('× the time of a literal', ratio('relway', 'a literal'))];
  return { work: `url, ${links.length} of Drupal's templates with two placeholders`, ...times, checks };
}

function plainContenders() {
  const registry = shopRegistry();
  return {
    relway: ({ entity, link }) => registry.url(entity, link.rel),
    'path-to-regexp': ({ entity, link }) => link.write(entity),
  };
}

function absoluteContenders() {
  const registry = shopRegistry();
  return {
    relway: ({ entity, link }) => registry.url(entity, link.rel, { absolute: true }),
    'path-to-regexp': ({ entity, link }) => ORIGIN + link.write(entity),
  };
}

function aliasContenders(inputs) {
  const aliased = inputs.filter((_, at) => at % 4 === 0);
  const aliases = new Map(aliased.map(({ entity, link }, at) => [flat(link.write(entity)), flat(`/${slug()}-${at}`)]));
  const paths = new Map([...aliases].map(([path, alias]) => [alias, path]));
  const processor = { outbound: (path) => aliases.get(path), inbound: (alias) => paths.get(alias) };
  const registry = shopRegistry({ pathProcessors: [processor] });
  return {
    relway: ({ entity, link }) => registry.url(entity, link.rel),
    'path-to-regexp': ({ entity, link }) => {
      const path = link.write(entity);
      return processor.outbound(path) ?? path;
    },
  };
}

async function oneShape(name) {
  const { work, rel, target } = SHAPES[name];
  const links = types.flatMap(({ id, links, Class }) =>
    Object.entries(links).map(([rel, template]) => ({
      Class,
      rel,
      write: urlWriter(template, (name) => (name === id ? 'id' : name)),
    })),
  );
  const measured = links.filter((link) => link.rel === rel);
  const inputs = inputsFrom(measured, withEntity);
  const contenders = ({ absolute: absoluteContenders, processor: aliasContenders }[name] ?? plainContenders)(inputs);
  // An app builds links of many shapes. So both sides run on all of them first, and V8 cannot tune them to this one.
  const mixed = inputsFrom(links, withEntity);
  const time = await prepareRace(contenders, [...mixed, ...inputs]);
  await time(mixed, { warmUp: 100, rounds: 1 });
  const { ratio, ...times } = await time(inputs);
  return { work: `url, ${work}`, ...times, checks: [againstLibrary(ratio, target)] };
}

export default (name) => (name === 'segments' ? wholeSegments() : oneShape(name));
