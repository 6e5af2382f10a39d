import { Controller, Get } from '@nestjs/common';
import { EntityType, Field, LinkTo } from 'relway';
import { LinkOf, Presents, RelwayModule } from 'relway/nest';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hrefs, PLATFORMS, start } from './app.js';

@EntityType({ id: 'user', idType: 'integer' })
class User {}

@EntityType({ id: 'story', idType: 'integer' })
@LinkTo('author', 'user')
class Story {
  @Field({ type: 'string', hidden: true }) note;
}

/** What a client gets of this result, and the warnings. */
async function answerTo(result, subject, options = {}) {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  @Controller()
  class Routes {
    @Get('stories/:slug') @LinkOf(Story, 'canonical') story() {}
    @Get('profiles/:username') @LinkOf(User, 'canonical') profile() {}
    @Get('result') @Presents(subject, options) result() {
      return structuredClone(result);
    }
  }
  const { call } = await start(PLATFORMS[0][1], { relway: RelwayModule.forRoot(), controllers: [Routes], guards: [] });
  return { body: (await call('/result')).body, warnings: warn.mock.calls.map(([text]) => text) };
}

const ann = { username: 'ann' };
const story = { id: 1, slug: 'tea', note: 'secret', author: { id: 7, ...ann } };

test.each([
  ['one', { story }, (body) => body.story],
  ['a list', { stories: [story], storiesCount: 1 }, (body) => body.stories[0]],
])('an envelope may hold %s under the name of the type', async (_name, result, rowOf) => {
  const { body, warnings } = await answerTo(result, Story);
  expect(hrefs(rowOf(body))).toMatchObject({ self: '/stories/tea', author: '/profiles/ann' });
  expect([rowOf(body).note, warnings]).toEqual([undefined, []]);
});

test.each([
  ['alone', ann, {}, (body) => body],
  ['in a list', [ann], {}, (body) => body[0]],
  ['in data', { data: ann }, {}, (body) => body.data],
  ['where nested says', { profile: ann }, { nested: { profile: User } }, (body) => body.profile],
])('a row with no id gets the links of its slug, %s', async (_name, result, options, rowOf) => {
  const { body, warnings } = await answerTo(result, User, options);
  expect([hrefs(rowOf(body)).self, warnings]).toEqual(['/profiles/ann', []]);
});

test.each([{ profile: ann }, { profile: [ann] }])('rows under another name are warned of: %j', async (result) => {
  expect((await answerTo(result, User)).warnings).toEqual([expect.stringContaining("nested: { profile: 'user' }")]);
});

test('an empty list under another name is not', async () => {
  expect(await answerTo({ found: [] }, User)).toEqual({ body: { found: [] }, warnings: [] });
});

test('a row that lacks its id and its slug is no envelope, and loses its secrets', async () => {
  expect((await answerTo({ note: 'secret', stories: ['a'] }, Story)).body).toEqual({ stories: ['a'], _links: {} });
});

test('a link to an entity whose slug is not loaded is warned of', async () => {
  const { body, warnings } = await answerTo({ ...story, author: 7 }, Story);
  expect(hrefs(body).author).toBeUndefined();
  expect(warnings).toEqual([expect.stringMatching(/"author" was left out. The URL of "user" needs its "username"/)]);
});
