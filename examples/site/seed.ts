import { type Registry, RelwayError } from 'relway';

const created = (day: number) => new Date(Date.UTC(2026, 0, day, 9, 30));
const node = (nid: number, title: string, body: string, rest: object) => ({
  ...{ nid, title, body, type: 'article', published: true, author: 2, created: created(nid) },
  ...rest,
});

const CONTENT = {
  term: [
    { tid: 1, name: 'Hypermedia' },
    { tid: 2, name: 'TypeScript' },
    { tid: 3, name: 'Travel' },
  ],
  node: [
    node(
      1,
      'Declare each link once',
      'The routes, the headers, the API and this page all come from the same decorators.\n\nSign in, and the tabs above grow with your rights.',
      { tags: [1, 2] },
    ),
    node(2, 'About this site', 'A small publishing site. Ask any of its URLs for application/hal+json.', {
      type: 'page',
      author: 1,
    }),
    node(3, 'A week in Lisbon', 'Only its author and administrators see this draft.', {
      published: false,
      tags: [3],
      place: { lat: 38.72, lng: -9.14 },
    }),
  ],
  comment: [{ cid: 1, node: 1, author: 1, subject: 'Comments live under their node', created: created(4) }],
  // The administrator comes last, and so marks a finished run.
  user: [
    { uid: 2, name: 'author', role: 'author', email: 'author@example.com' },
    { uid: 1, name: 'admin', role: 'admin', email: 'admin@example.com' },
  ],
};

/** Fills an empty site. Several processes may do so at once. */
export async function seed(registry: Registry): Promise<void> {
  if (await registry.storage('user').load(1)) return;
  for (const [type, entities] of Object.entries(CONTENT)) {
    for (const entity of entities) {
      try {
        await registry.storage(type).save({ ...entity }, { expected: null });
      } catch (error) {
        if (!(error instanceof RelwayError && error.code === 'ENTITY_EXISTS')) throw error;
      }
    }
  }
}
