import { expect, onTestFinished, test } from 'vitest';
import { createApp } from '../../examples/links-in-mail/app.js';
import { clientOf } from '../support/client.js';
import { listen } from '../support/listen.js';
import { asForm } from '../support/stores.js';

async function start() {
  const [baseUrl, mail] = ['https://example.com', []];
  const sendMail = (to, text) => mail.push({ to, path: text.slice(baseUrl.length) });
  const { app, sendNewsletter } = createApp({ baseUrl, signingKey: 'k'.repeat(32), sendMail });
  const { origin, close } = await listen(app);
  onTestFinished(close);
  return { call: clientOf(origin), mail, sendNewsletter };
}

test('a reset link outlives a look and a bad password, and then works once', async () => {
  const { call, mail } = await start();
  for (const email of ['one@example.com', 'nobody@example.com'])
    expect((await call('POST /forgot', asForm({ email }))).status).toBe(202);
  expect(mail).toMatchObject([{ to: 'one@example.com' }]);
  const [{ path }] = mail;
  const reset = async (password, at = path) => (await call(`POST ${at}`, asForm({ password }))).status;
  expect((await call(path)).text).toContain('type="password"');
  expect([await reset('short'), await reset('long enough', path.replace('/1/', '/2/'))]).toEqual([422, 403]);
  expect((await Promise.all([reset('long enough'), reset('another one')])).sort()).toEqual([200, 403]);
  expect((await call(path)).status).toBe(403);
});

test('opening an unsubscribe link changes nothing, and its form unsubscribes', async () => {
  const { call, mail, sendNewsletter } = await start();
  await sendNewsletter();
  const path = `${mail.splice(0)[0].path}&utm_source=newsletter`;
  for (const method of ['HEAD', 'GET', 'GET']) expect((await call(`${method} ${path}`)).status).toBe(200);
  expect((await call('POST /people/1/unsubscribe')).status).toBe(403);
  expect((await call('/people/1')).body.isSubscribed).toBe(true);
  expect((await call(`POST ${path}`)).status).toBe(200);
  await sendNewsletter();
  expect(mail).toMatchObject([{ to: 'two@example.com' }]);
});

test('the former path leads to the present one', async () => {
  const { call } = await start();
  expect(await call('/users/2?tab=a')).toMatchObject({ status: 308, headers: { location: '/people/2?tab=a' } });
  expect((await call('/users/2', { redirect: 'follow' })).body.id).toBe(2);
  expect((await call('/users/9')).status).toBe(404);
});
