import { useEffect, useState } from 'react';
import { type Client, can, href } from 'relway/client';
import { TextForm } from './text-form.js';
import type { Linked, LinksOf, PageLinks } from './wire.js';

type Post = Linked<{ id: number; title: string; status: string; author: { name: string } }, 'post'>;

interface Page {
  items: Post[];
  page: number;
  _links: PageLinks & Pick<LinksOf<'post'>, 'app:create'>;
}

export function Posts({ api, start }: { api: Client; start: string }) {
  // An object, so that the same URL can be read again.
  const [place, setPlace] = useState({ url: start });
  const [page, setPage] = useState<Page>();
  const [editing, setEditing] = useState<number>();
  const [error, setError] = useState('');

  useEffect(() => {
    const reading = new AbortController();
    const { signal } = reading;
    api.get<Page>(place.url, { signal }).then(setPage, (cause: Error) => signal.aborted || setError(cause.message));
    return () => reading.abort();
  }, [api, place]);

  /** Reads the page again even after a refusal, which may mean that its links are out of date. */
  async function change(request: Promise<unknown>): Promise<boolean> {
    const failure = await request.then(
      () => '',
      (cause: Error) => cause.message,
    );
    setError(failure);
    if (!failure) setEditing(undefined);
    setPlace((it) => ({ ...it }));
    return !failure;
  }

  const button = (label: string, onClick: () => void) => (
    <button type="button" onClick={onClick}>
      {label}
    </button>
  );

  const row = (post: Post) => (
    <li key={post.id}>
      <span>
        <b>{post.title}</b>
        <small>
          {post.status}, by {post.author.name}
        </small>
      </span>
      {can(post, 'edit') &&
        (editing === post.id ? (
          <TextForm
            label="Title"
            button="Save"
            initial={post.title}
            onSubmit={(title) => change(api.submit(post, 'edit', { title }))}
          />
        ) : (
          button('Edit', () => setEditing(post.id))
        ))}
      {can(post, 'publish') && button('Publish', () => change(api.submit(post, 'publish')))}
      {can(post, 'delete') && button('Delete', () => change(api.submit(post, 'delete')))}
    </li>
  );

  return (
    <>
      {error && <p role="alert">{error}</p>}
      {page && (
        <>
          <ul>{page.items.map(row)}</ul>
          <nav>
            {can(page, 'prev') && button('Previous', () => setPlace({ url: href(page, 'prev') }))}
            <span>Page {page.page}</span>
            {can(page, 'next') && button('Next', () => setPlace({ url: href(page, 'next') }))}
          </nav>
          {can(page, 'create') && (
            <TextForm
              label="New post"
              button="Add"
              onSubmit={(title) => change(api.submit(page, 'create', { title }))}
            />
          )}
        </>
      )}
    </>
  );
}
