// The type and the values that the databases in test/released/ were written with.
import { createRegistry, defineEntityType } from 'relway';

export const NOTE = defineEntityType({
  id: 'note',
  idType: 'integer',
  keys: { revision: 'rev', uuid: 'uuid', owner: 'owner' },
  fields: {
    title: { type: 'string' },
    body: { type: 'text' },
    rank: { type: 'integer' },
    score: { type: 'number' },
    done: { type: 'boolean' },
    at: { type: 'datetime' },
    data: { type: 'json' },
    parent: { type: 'reference', target: 'note' },
    alarms: { type: 'datetime', many: true },
  },
});

export const EVERY_KIND = {
  uuid: '123e4567-e89b-42d3-a456-426614174000',
  owner: 'a key with no field',
  title: 'First 😀',
  body: 'One\nTwo',
  rank: 2n ** 62n,
  score: 0.1,
  done: true,
  at: new Date('2030-01-02T03:04:05.678Z'),
  data: { z: [1, null], a: '1' },
  parent: 1,
  alarms: [new Date(0)],
};

export const releasedRegistry = (storage) => createRegistry({ entityTypes: [NOTE], defaultHandlers: { storage } });
