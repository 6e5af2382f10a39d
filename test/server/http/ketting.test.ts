import { bearerAuth, Client } from 'ketting';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../support/listen.js';
import { openSite } from '../../support/site.js';

async function indexAs(role) {
  const { handler, registry } = await openSite();
  const { origin, close } = await listen(handler.node);
  onTestFinished(close);
  const client = new Client(`${origin}/`);
  if (role) client.use(bearerAuth(role));
  return { index: client.go(), nodes: registry.storage('node') };
}

test('from the index alone, a guest lists, pages and follows references', async () => {
  const { index, nodes } = await indexAs();
  for (let at = 0; at < 45; at++) await nodes.save({ type: 'article', title: `n${at}`, published: true });
  const titles = [];
  for (let page = await index.follow('app:node'); page; ) {
    const state = await page.get();
    for (const item of state.followAll('item')) titles.push((await item.get()).data.title);
    expect(state.actions()).toEqual([]);
    page = state.links.has('next') && state.follow('next');
  }
  expect(new Set(titles).size).toBe(47);
  const first = await index.follow('app:node').follow('item');
  expect((await (await first.follow('author')).get()).data.name).toBe('author');
  expect((await (await first.follow('replies').follow('item').follow('up')).get()).data.nid).toBe(1);
});

test('an administrator creates, edits, reverts and deletes through the actions offered', async () => {
  const { index, nodes } = await indexAs('admin');
  const collection = await index.follow('app:node');
  const values = {
    type: 'page',
    title: 'Made',
    published: false,
    tags: [1],
    place: { lat: 1, lng: 2 },
    reviewBy: '2030-01-01T10:00:30.500Z',
  };
  const node = (await (await collection.get()).action('create').submit(values)).follow('self');
  const before = await nodes.load(4);

  await (await node.refresh()).action('edit').submit({ title: 'Edited' });
  expect(await nodes.load(4)).toEqual({ ...before, title: 'Edited', vid: 2 });

  const state = await node.refresh();
  state.data.title = 'Put';
  await node.put({ serializeBody: () => state.serializeBody(), headers: { 'content-type': 'application/hal+json' } });
  const oldest = (await node.follow('version-history').followAll('item')).at(-1);
  await (await oldest.get()).action('revert').submit({});
  expect(await nodes.load(4)).toEqual({ ...before, vid: 4 });

  await (await node.refresh()).action('delete').submit({});
  expect(await nodes.load(4)).toBeUndefined();
});

test('a prefilled choice survives an edit', async () => {
  const { index } = await indexAs('admin');
  const user = await (await index.follow('app:user').follow('item')).get();
  expect((await user.action('edit').submit({ name: 'root' })).data).toMatchObject({ name: 'root', role: 'admin' });
});
