import { createRegistry, EntityType, Link } from 'relway';
import { atMost, heapInUse, median } from '../measure.js';

function classesOf(count) {
  return Array.from({ length: count }, (_, at) => {
    const [id, one] = [`type${at}`, `/type${at}/{type${at}}`];
    const links = {
      canonical: one,
      'edit-form': `${one}/edit`,
      'delete-form': `${one}/delete`,
      'version-history': `${one}/revisions`,
      revision: `${one}/revisions/{${id}_revision}/view`,
      collection: `/${id}`,
      'add-page': `/${id}/add`,
      'add-form': `/${id}/add/{bundle}`,
    };
    class Entity {}
    for (const [rel, template] of Object.entries(links)) Link(rel, template)(Entity);
    EntityType({ id, idType: at % 2 ? 'integer' : 'string', keys: { bundle: 'type', revision: 'vid' } })(Entity);
    return Entity;
  });
}

export default async function () {
  const sets = [classesOf(100), classesOf(1000)];
  const before = heapInUse();
  const registry = createRegistry({ entityTypes: sets[1] });
  // The first match plans the fast path.
  registry.match('/type1/1');
  const perType = (heapInUse() - before) / registry.definitions().length / 1000;
  const times = [[], []];
  for (let round = -2; round < 11; round++) {
    for (const [at, entityTypes] of sets.entries()) {
      heapInUse();
      const start = performance.now();
      createRegistry({ entityTypes }).match('/type1/1');
      if (round >= 0) times[at].push(performance.now() - start);
    }
  }
  const [small, large] = times.map(median);
  return [
    {
      work: 'createRegistry, 8 links a type',
      unit: 'ms',
      figures: { '100 types': Math.round(small), '1,000 types': Math.round(large) },
      checks: [atMost('× the time for 10× the types', large / small, 13), atMost('kB of heap a type', perType, 20)],
    },
  ];
}
