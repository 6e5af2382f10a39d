import { createRegistry, defineEntityType, halLinks, present } from 'relway';
import { atMost, race, report } from '../measure.js';
import * as values from '../values.js';

const access = ({ operation, entity, account }) => operation === 'view' || entity?.authorId === account.id;
export const declarations = {
  user: { id: 'user', idType: 'integer', links: { canonical: '/users/{user}' } },
  post: {
    id: 'post',
    idType: 'integer',
    handlers: { access },
    links: {
      canonical: '/posts/{post}',
      'edit-form': '/posts/{post}/edit',
      replies: '/posts/{post}/comments',
      author: { to: 'user', via: 'authorId', checkAccess: false },
    },
  },
};
const registry = createRegistry({ entityTypes: Object.values(declarations).map((it) => defineEntityType(it)) });
export const account = { id: 1 };

export const listOf = (length) =>
  Array.from({ length }, (_, at) => ({
    id: values.integer(),
    title: values.name(),
    summary: values.filePath(),
    published: at % 3 > 0,
    createdAt: new Date(1.7e12 + at * 1e7),
    authorId: (at % 2) + 1,
  }));

const presented = async (rows) => JSON.stringify((await present(registry, rows, { type: 'post', account })).body);

export function writtenByHand(row) {
  const href = `/posts/${row.id}`;
  const _links = { self: { href }, canonical: { href } };
  if (access({ operation: 'update', entity: row, account })) _links['edit-form'] = { href: `${href}/edit` };
  _links.replies = { href: `${href}/comments` };
  _links.author = { href: `/users/${row.authorId}` };
  return { ...row, _links };
}

async function withAllowedLinks(entity) {
  return { ...entity, _links: halLinks(await registry.allowedLinks('post', account, { entity })) };
}

export default async function () {
  const lists = Array.from({ length: 8 }, () => listOf(50));
  const { ratio, ...times } = await race(
    {
      present: presented,
      'template strings': (rows) => JSON.stringify(rows.map(writtenByHand)),
      'allowedLinks and halLinks': async (rows) => JSON.stringify(await Promise.all(rows.map(withAllowedLinks))),
    },
    lists,
    (text) => JSON.parse(text),
  );
  const long = listOf(1000);
  const parts = Array.from({ length: 20 }, (_, at) => long.slice(at * 50, at * 50 + 50));
  const inParts = async () => {
    const texts = [];
    for (const part of parts) texts.push(await presented(part));
    return texts;
  };
  const growth = await race({ whole: async () => [await presented(long)], inParts }, [undefined], (texts) =>
    texts.flatMap((text) => JSON.parse(text)),
  );
  const checks = [
    atMost('× the time of template strings', ratio('present', 'template strings'), 1.15),
    report('× the time of allowedLinks and halLinks on each row', ratio('present', 'allowedLinks and halLinks')),
    atMost('× the time for each row, with 1,000 rows against 50', growth.ratio('whole', 'inParts'), 1.5),
  ];
  return {
    work: 'present and JSON.stringify on 50 rows, with 4 or 5 links each and an access handler',
    ...times,
    checks,
  };
}
