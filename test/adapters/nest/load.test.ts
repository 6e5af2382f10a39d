import { Controller, Get } from '@nestjs/common';
import { EntityType, Link, LinkTo } from 'relway';
import { expect, test } from 'vitest';
import { hrefs, PLATFORMS, start } from './app.js';

@EntityType({ id: 'team', idType: 'integer', handlers: { access: ({ entity }) => !entity.isSecret } })
@Link('canonical', '/teams/{team}')
class Team {}

@EntityType({ id: 'player', idType: 'integer', handlers: { access: () => true } })
@Link('canonical', '/players/{player}')
@LinkTo('team', 'team')
class Player {}

test.each(PLATFORMS)('on %s, `load` finds each target of a @LinkTo that is not loaded, once', async (_, Adapter) => {
  const rows = [{ teamId: 1 }, { teamId: 1 }, { teamId: 2 }, { teamId: 3 }, { teamId: null }];
  rows.push({ teamId: 4, team: Object.assign(new Team(), { id: 4, name: 'Loaded' }) }, { teamId: 4 });
  @Controller('players')
  class Players {
    @Get() list() {
      return rows.map((row, at) => Object.assign(new Player(), { id: at + 1 }, row));
    }
  }
  const asked = [];
  const team = async ({ id }, request) => {
    asked.push([id, request.originalUrl]);
    return id === 3 ? null : { id, isSecret: id === 2 };
  };
  const options = { entityTypes: [Team, Player], load: { team }, onDroppedLink() {} };
  const { call } = await start(Adapter, { controllers: [Players], options });
  const teams = (await call('/players')).body.map((it) => hrefs(it).team);
  expect(teams).toEqual(['/teams/1', '/teams/1', undefined, undefined, undefined, '/teams/4', '/teams/4']);
  expect(asked).toEqual([1, 2, 3].map((id) => [id, '/players']));
});
