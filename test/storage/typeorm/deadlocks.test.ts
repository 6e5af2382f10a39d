import { Field } from 'relway';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { databaseWith, hasPostgres } from '../../support/databases.js';
import { registryOf } from '../../support/registry.js';
import { Served, serve } from './source.js';

const STORAGES = {
  async sqlStorage() {
    const table = 'create table node (id integer primary key, code text unique, "peerId" integer references node)';
    const { db, run } = await databaseWith('postgres', table);
    const node = {
      idType: 'integer',
      fields: { code: { type: 'string' }, peer: { type: 'reference', target: 'node' } },
      links: { canonical: '/nodes/{node}' },
      handlers: { storage: sqlStorage(db, { columns: { peer: 'peerId' } }), access: () => true },
    };
    const send = clientOf(createHandler(registryOf({ node })));
    return { run, call: (request, body) => send(request, { body }) };
  },
  async typeormStorage() {
    @Entity()
    @Served('node')
    class Node {
      @PrimaryColumn('integer') id;
      @Column('text', { unique: true, nullable: true }) @Field() code;
      @ManyToOne(() => Node) @Field() peer;
    }
    const { source, call } = await serve('postgres', [Node]);
    return { call, run: (text) => source.query(text) };
  },
};

describe.runIf(hasPostgres).each(Object.keys(STORAGES))('%s on PostgreSQL', (storage) => {
  // A change of a unique column takes the stronger lock after all, and so does end in a deadlock.
  test.each([
    ['with no deadlock', () => ({}), 2],
    ['after a deadlock', (id) => ({ code: `c${id}` }), 3],
  ])('two writes that point two rows at each other both succeed, %s', async (_, more, updates) => {
    const { run, call } = await STORAGES[storage]();
    await run('insert into node (id) values (1), (2)');
    // Each update waits, with its row locked, until the other has begun. A rollback leaves a sequence as it is.
    await run(`create sequence updates;
      create function meet() returns trigger language plpgsql as $$ begin
        perform nextval('updates');
        while (select last_value from updates) < 2 loop perform pg_sleep(0.01); end loop;
        perform pg_sleep(0.05);
        return new;
      end $$;
      create trigger "A_meet" after update on node for each row execute function meet()`);
    const responses = await Promise.all([1, 2].map((id) => call(`PATCH /nodes/${id}`, { peer: 3 - id, ...more(id) })));
    expect(responses.map(({ status }) => status)).toEqual([200, 200]);
    expect(await run('select "peerId" from node order by id')).toEqual([{ peerId: 2 }, { peerId: 1 }]);
    expect(await run('select last_value::integer as updates from updates')).toEqual([{ updates }]);
  });
});
