import { can, createClient } from 'relway/client';
import { expect, onTestFinished, test } from 'vitest';
import { startExample } from '../support/process.js';

test('it pages, follows, creates, publishes and deletes on Nest, as far as each account may', async () => {
  const { origin, kill } = await startExample('examples/nest/main.ts', {
    TSX_TSCONFIG_PATH: 'examples/nest/tsconfig.json',
  });
  onTestFinished(kill);
  const [editor, reader] = ['editor', 'reader'].map((name) =>
    createClient({ baseUrl: origin, headers: { authorization: `Bearer ${name}-token` } }),
  );
  const pages = [];
  for await (const page of editor.pages('/api/v1/posts')) pages.push(page);
  expect(pages.map(({ items }) => items.length)).toEqual([5, 5, 2]);

  const post = await editor.submit(pages[0], 'create', { title: 'New' });
  expect((await reader.follow(post, 'author')).name).toBe('editor');
  expect([can(post, 'publish'), can(await reader.follow(post, 'self'), 'publish')]).toEqual([true, false]);
  await expect(reader.submit(post, 'publish')).rejects.toMatchObject({ status: 403 });
  expect(can(await editor.submit(post, 'publish'), 'publish')).toBe(false);
  await expect(editor.submit(post, 'publish')).rejects.toThrow(/409: The post is no longer a draft/);
  expect(await editor.submit(post, 'delete')).toBeUndefined();
  await expect(editor.follow(post, 'self')).rejects.toMatchObject({ status: 404 });
});
