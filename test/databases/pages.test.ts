// Whole sites, each in a process of its own, used through their pages.
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { hasPostgres, postgresSchema } from '../support/databases.js';
import { BLOCKS, CHANGED, formSays } from '../support/delete-form.js';
import { startExample } from '../support/process.js';
import { AS_PAGE, asForm } from '../support/stores.js';
import { projectWith } from './generated-app.js';

async function emptySchema() {
  const schema = await postgresSchema();
  onTestFinished(schema.drop);
  return schema;
}

test.runIf(hasPostgres)('the demo on PostgreSQL adds, edits, reverts and deletes', async () => {
  const { url, pool } = await emptySchema();
  const { origin, kill } = await startExample('examples/site/main.ts', { DATABASE_URL: url });
  onTestFinished(kill);
  const call = clientOf(origin, { authorization: 'Bearer admin' });
  const titles = async () => (await pool.query('select title from node where nid > 3')).rows.map(({ title }) => title);

  expect((await call('POST /node/add/article', asForm({ title: '' }))).status).toBe(422);
  const { location } = (await call('POST /node/add/article', asForm({ title: 'First', tags: 3 }))).headers;
  await call(`POST ${location}/edit`, asForm({ title: 'Second' }));
  expect(await titles()).toEqual(['Second']);
  await call(`POST ${location}/revisions/1/revert`, asForm({}));
  expect(await titles()).toEqual(['First']);
  expect((await call('/node?tags=3', AS_PAGE)).text).toContain(`<a href="${location}">First</a>`);
  expect((await formSays(call, '/term/3/delete')).hrefs).toEqual(['/node/3', location]);
  await call(`POST ${location}/delete`, asForm({}));
  expect(await titles()).toEqual([]);
});

test.runIf(hasPostgres)('a site generated from PostgreSQL adds, edits, and says what a delete does', async () => {
  const { url, pool } = await emptySchema();
  await pool.query(`create table "Customer" (customer_id serial primary key, name text not null);
    create table rental (rental_id serial primary key, customer_id int not null references "Customer" on delete restrict);
    create table payment (payment_id serial primary key, amount numeric(5, 2) not null,
      rental_id int references rental on delete set null);
    insert into "Customer" (name) values ('Mary'); insert into rental (customer_id) values (1)`);
  const project = projectWith('pg');
  expect((await project.generate(url)).status).toBe(0);
  const { send } = await project.serve('write');
  const payments = async () => (await pool.query('select amount, rental_id from payment')).rows;

  expect((await send('POST /payments/add', asForm({ amount: '2.99', rentalId: 9 }))).status).toBe(422);
  await send('POST /payments/add', asForm({ amount: '2.99', rentalId: 1 }));
  await send('POST /payments/1/edit', asForm({ amount: '3.50' }));
  expect(await payments()).toEqual([{ amount: '3.50', rental_id: 1 }]);
  expect((await send('/rentals', AS_PAGE)).text).toContain('<a href="/customers/1">Mary</a>');

  const said = async (path) => formSays(send, path).then(({ lines, hrefs }) => [lines[0], ...hrefs]);
  expect(await said('/customers/1/delete')).toEqual([BLOCKS, '/rentals?customerId=1', '/rentals/1']);
  expect((await send('POST /customers/1/delete', asForm({}))).status).toBe(409);
  expect(await said('/rentals/1/delete')).toEqual([CHANGED, '/payments?rentalId=1', '/payments/1']);
  await send('POST /rentals/1/delete', asForm({}));
  expect(await payments()).toEqual([{ amount: '3.50', rental_id: null }]);
});
