import { defineModule } from 'relway';
import { Component, html } from 'relway/html';
import { describe, expect, test } from 'vitest';
import { assetsOf, modulesOf, siteOf, source } from '../../support/components.js';
import { errorOf } from '../../support/errors.js';

const ZOD = "import { z } from 'zod';";
const folder = (module, markup = `[${module}]`, options = "props: ['title']", id = 'card') => ({
  [`${module}/${id}/${id}.component.js`]: source(id, options, markup, ZOD),
  [`${module}/${id}/${id}.css`]: `.from-${module} {}`,
  [`${module}/${id}/${id}.js`]: `// ${module}`,
});
const renderCard = (ui) => ui.render('card', { title: 'T' });
const wrap = (module, inner) => `[${module}\${ui.render('${inner}', props)}]`;
const THEMED = { kit: {}, theme: { dependencies: ['kit'] } };

describe('props and slots', () => {
  const options = `props: ['stars', 'outOf?', 'note?'], slots: ['body', 'foot?'],
    schema: z.strictObject({ stars: z.coerce.number().min(0), outOf: z.number().default(5), note: z.string().optional() })`;
  const files = folder(
    'kit',
    `[\${props.stars + 1}/\${props.outOf}|\${props.body}|\${props.foot}|\${props.other}]`,
    options,
  );

  test("a component gets its schema's output, markup as markup, text as text, and nothing else", async () => {
    const given = { stars: '2', body: [html`<b>${'<'}</b>`, 1], foot: '<i>', other: 'x' };
    const { call } = siteOf(await modulesOf(files), (ui) => ui.render('card', given));
    expect((await call('/n')).text).toContain('[3/5|<b>&lt;</b>1|&lt;i&gt;|]');
  });

  test.each([
    [{ stars: -1, body: '' }, 'its schema refuses. "stars": '],
    [{ body: '' }, 'needs the prop "stars"'],
    [{ stars: 1 }, 'needs the slot "body"'],
    [{ stars: 1, body: Promise.resolve('') }, 'for the slot "body"'],
  ])('%j is an error that names the component and the input', async (given, cause) => {
    const { call, errors } = siteOf(await modulesOf(files), (ui) => ui.render('card', given));
    expect((await call('/n')).status).toBe(500);
    expect(errors).toEqual([expect.stringContaining(cause)]);
    expect(errors[0]).toContain('Component "card"');
  });

  test('a schema may be a plain object whose paths are segments', async () => {
    const validate = ({ n }) => (n > 0 ? { value: { n } } : { issues: [{ message: 'Too low', path: [{ key: 'n' }] }] });
    @Component({ id: 'count', props: ['n'], schema: { '~standard': { version: 1, vendor: 'test', validate } } })
    class Count {
      render = () => '';
    }
    const { call, errors } = siteOf([defineModule({ id: 'kit', plugins: [Count] })], (ui) =>
      ui.render('count', { n: 0 }),
    );
    await call('/n');
    expect(errors).toEqual([expect.stringContaining('"n": Too low')]);
  });
});

describe('a theme', () => {
  test.each([
    ['depends on the module', { dependencies: ['kit'] }, "props: ['title']"],
    ['is lighter', { weight: -1 }, "props: ['title', 'note?']"],
    ['says so', {}, "props: ['title'], replaces: true"],
  ])('that %s replaces a component, with its CSS and script', async (_, theme, options) => {
    const modules = await modulesOf({ ...folder('kit'), ...folder('theme', undefined, options) }, { kit: {}, theme });
    for (const order of [modules, modules.toReversed()]) {
      const { call } = siteOf(order, renderCard);
      expect((await call('/n')).text).toContain('[theme]');
      const { css, scripts } = await assetsOf(call, '/n');
      expect([css.match(/from-\w+/g), scripts]).toEqual([['from-theme'], ['// theme']]);
    }
  });

  test('two unrelated folders of one name are refused, with both files', async () => {
    const modules = await modulesOf({ ...folder('kit'), ...folder('theme') }, { kit: {}, theme: {} });
    expect(errorOf(() => siteOf(modules, renderCard)).message).toMatch(
      /kit.card.card\.component\.js.*theme.card.card\.component\.js.*"dependencies"/,
    );
  });

  test.each([
    ["props: ['title', 'note']", 'does not require "note"'],
    ["props: ['title'], slots: ['body']", 'does not require "body"'],
    ["props: ['title', 'note?'], schema: z.object({ note: z.string() })", 'does not require "note"'],
    ["props: ['title?']", 'requires "title"'],
    ['props: []', 'requires "title"'],
  ])('with { %s } is refused at start', async (options, cause) => {
    const modules = await modulesOf({ ...folder('kit'), ...folder('theme', '', options) }, THEMED);
    const { message } = errorOf(() => siteOf(modules, renderCard));
    expect(message).toContain(`it replaces "kit:card", which ${cause}`);
    expect(message).toMatch(/theme.card.card\.component\.js/);
  });

  test('a listed class that requires a prop which no caller passes is refused at start', () => {
    @Component({ id: 'footer', replaces: true, props: ['year'] })
    class Footer {
      render = () => '';
    }
    const modules = [defineModule({ id: 'theme', plugins: [Footer] })];
    expect(errorOf(() => siteOf(modules, renderCard)).message).toContain('does not require "year"');
  });

  test('wraps the original, and is wrapped by a theme that depends on it', async () => {
    const files = {
      ...folder('kit'),
      ...folder('theme', wrap('theme', 'kit:card')),
      ...folder('zen', wrap('zen', 'theme:card')),
    };
    const modules = await modulesOf(files, { ...THEMED, zen: { dependencies: ['theme'] } });
    const { call } = siteOf(modules, (ui) => [renderCard(ui), ui.render('zen:card', { title: '' })]);
    expect((await call('/n')).text).toContain('[zen[theme[kit]]][zen[theme[kit]]]');
    const { css, scripts } = await assetsOf(call, '/n');
    expect(css.match(/from-\w+/g)).toEqual(['from-kit', 'from-theme', 'from-zen']);
    expect(scripts).toEqual(['// kit', '// theme', '// zen']);

    const row = /<code>card<\/code>.*?<\/tr>/s.exec((await call('/_relway/explorer')).text)[0];
    expect(
      row
        .split(/\s*<[^>]*>\s*/)
        .filter(Boolean)
        .slice(0, 4),
    ).toEqual(['card', 'zen', 'kit:card, theme:card', 'title']);
  });

  test('wraps the built-in document, and what it renders there has its CSS', async () => {
    const markup = `\${ui.render('relway:document', { ...props, body: [props.body, ui.render('card', { title: '' })] })}`;
    const props = "props: ['lang', 'title', 'stylesheet', 'linkTags', 'body']";
    const modules = await modulesOf({ ...folder('kit'), ...folder('theme', markup, props, 'document') }, THEMED);
    const { css, scripts } = await assetsOf(siteOf(modules, renderCard).call, '/');
    expect(css).toMatch(/:root.*from-theme.*from-kit/s);
    expect(scripts).toEqual(['// theme', '// kit']);
  });

  test.each([
    ['card', 'To wrap the original, render "kit:card"'],
    ['kid:card', 'Did you mean "kit:card"'],
  ])('that renders "%s" is told the name of the original', async (name, fix) => {
    const modules = await modulesOf({ ...folder('kit'), ...folder('theme', wrap('theme', name)) }, THEMED);
    const { call, errors } = siteOf(modules, renderCard);
    expect([(await call('/n')).status, errors]).toEqual([500, [expect.stringContaining(fix)]]);
  });

  test("the app's container builds the replacement and the original, once each", async () => {
    const modules = await modulesOf({ ...folder('kit'), ...folder('theme', wrap('theme', 'kit:card')) }, THEMED);
    const built = [];
    const { call } = siteOf(modules, renderCard, { instantiate: (Class) => void built.push(Class.name) });
    await call('/n');
    await call('/n');
    expect(built.filter((name) => name === 'Part')).toHaveLength(2);
  });
});

describe('derived components', () => {
  const deriving = (keys) => `props: [], derive: () => ({ ${keys.map((key) => `${key}: {}`)} })`;
  const renderBoth = (ui) => [ui.render('card:a'), ui.render('card:b')];

  test('share one copy of the CSS and script of their folder', async () => {
    const { call } = siteOf(await modulesOf(folder('kit', '', deriving(['a', 'b']))), renderBoth);
    const { css, scripts } = await assetsOf(call, '/n');
    expect([css.match(/from-\w+/g), scripts]).toEqual([['from-kit'], ['// kit']]);
  });

  test('one is replaced and wrapped by its full id', async () => {
    @Component({ id: 'card:a', replaces: true, props: [] })
    class Wrapper {
      render = (_, ui) => html`(${ui.render('kit:card:a')})`;
    }
    const modules = await modulesOf(folder('kit', undefined, deriving(['a', 'b'])));
    const { call } = siteOf([...modules, defineModule({ id: 'theme', plugins: [Wrapper] })], renderBoth);
    expect((await call('/n')).text).toContain('([kit])[kit]');
  });

  test('a copy must derive every id that the original does', async () => {
    const files = (keys) => ({
      ...folder('kit', '', deriving(['a', 'b'])),
      ...folder('theme', undefined, deriving(keys)),
    });
    const { call } = siteOf(await modulesOf(files(['a', 'b']), THEMED), renderBoth);
    expect((await call('/n')).text).toContain('[theme][theme]');
    const modules = await modulesOf(files(['a']), THEMED);
    expect(errorOf(() => siteOf(modules, renderBoth)).message).toMatch(/"card:b".*does not give this id/);
  });

  test('an id that also reads as module:name is refused', async () => {
    const modules = await modulesOf(folder('kit', '', deriving(['footer']), 'relway'));
    expect(errorOf(() => siteOf(modules, renderBoth)).message).toContain('also names the component "footer"');
  });
});
