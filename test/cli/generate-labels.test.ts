import { expect, onTestFinished, test } from 'vitest';
import { projectWith } from '../databases/generated-app.js';
import { hasPostgres, postgresSchema } from '../support/databases.js';
import { AS_PAGE, asForm } from '../support/stores.js';

const readOnlyIn = (source) => [...source.matchAll(/readOnly: true.*\n +(\w+)/g)].map(([, name]) => name);

test('rows are named by several columns, by a column named like the table, or by a reference', async () => {
  const { sqlite, generate, serve, tsc } = projectWith('libsql');
  sqlite(`
    create table actor (actor_id integer primary key, last_name text, first_name text, email text);
    create table country (country_id integer primary key, code text, country text);
    create table film (film_id integer primary key, title text, description blob sub_type text, poster blob);
    create table van (id integer primary key, plate text not null unique, api_key text not null unique);
    create table inventory (id integer primary key, van_id references van, film_id not null references film);
    create table film_actor (actor_id references actor, film_id references film, primary key (actor_id, film_id));
    insert into actor values (1, 'Kilmer', 'Fay', null);
    insert into country values (1, 'in', 'India');
    insert into film values (1, 'Alien', 'In space', null);
    insert into van values (1, 'AB 12', 'hush');
    insert into inventory values (7, 1, 1);
    insert into film_actor values (1, 1);`);
  await generate();
  const [{ send, get }, compiled] = await Promise.all([serve('read'), tsc()]);
  expect(compiled).toMatchObject({ status: 0, out: '' });
  const heading = async (path) => /<h1>(.*?)<\/h1>/.exec((await send(path, AS_PAGE)).text)[1];
  const paths = ['/actors/1', '/countries/1', '/vans/1', '/inventories/7', '/film-actors/1/1'];
  expect(await Promise.all(paths.map(heading))).toEqual([
    'Fay Kilmer',
    'India',
    'AB 12',
    'Inventory 7, Alien',
    'Fay Kilmer, Alien',
  ]);
  expect((await get('/films/1')).description).toBe('In space');
});

test('a column that a SQLite trigger overwrites is not asked for', async () => {
  const { sqlite, generate, serve, read } = projectWith('libsql');
  sqlite(`
    create table notes (id integer primary key, title text, last_update timestamp not null, "Made at" text not null,
      edits integer not null default 0, slug text, state text, done_at datetime, due date, total integer, other text);
    create table log (id integer primary key, title text);
    create trigger added after insert on notes begin
      update notes set last_update = datetime('now'), "Made at" = strftime('%Y, %m', 'now'), state = 'new',
        due = date('now', '+7 days') where rowid = new.rowid;
      update log set title = 'x' where id = new.id;
    end;
    create trigger changed after update on NOTES for each row begin
      -- update notes set title = 'x' where id = new.id;
      update "notes" set last_update = current_timestamp, edits = old.edits + 1, slug = coalesce(new.slug, 'a')
        where notes.id = old.id;
      update notes set other = null where id <> new.id;
    end;
    create trigger done after update on notes when new.state = 'done' begin
      update notes set done_at = datetime('now') where id = new.id;
    end;
    create trigger summed after update of title on notes begin update notes set total = 1 where id = new.id; end;`);
  await generate();
  expect(readOnlyIn(read('src/entities/note.ts'))).toEqual(['id', 'lastUpdate', 'madeAt', 'edits']);
  const { send, get } = await serve('write');
  expect((await send('/notes/add', AS_PAGE)).text).not.toContain('Last update');
  expect((await send('POST /notes/add', asForm({ title: 'A' }))).status).toBe(303);
  expect(await get('/notes/1')).toMatchObject({ title: 'A', madeAt: expect.stringMatching(/^\d{4}, \d\d$/) });
});

test.skipIf(!hasPostgres)('nor is one that a PostgreSQL trigger overwrites', async () => {
  const { url, pool, drop } = await postgresSchema();
  onTestFinished(drop);
  await pool.query(`
    create table notes (id serial primary key, title text, last_update timestamp not null default now(), done_at timestamp);
    create function touch() returns trigger language plpgsql as $$ begin
      NEW.last_update = CURRENT_TIMESTAMP;
      new.title := trim(new.title);
      if new.title = 'done' then perform 1; new.done_at := now(); end if;
      return new;
    end $$;
    create trigger touch before update on notes for each row execute function touch()`);
  const { generate, read } = projectWith('pg');
  await generate(url);
  expect(readOnlyIn(read('src/entities/note.ts'))).toEqual(['id', 'lastUpdate']);
});
