import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { clientOf } from '../../support/client.js';

/** A client of a handler's `fetch` that names this host. */
export const onHost = (handler, host) => clientOf(handler, { host });

/** A client of a loopback server that names this host, which `fetch` does not let one set. */
export function overHttp(origin, host) {
  async function send(outgoing) {
    const { pathname, search } = new URL(outgoing.url);
    const body = await outgoing.text();
    const options = { method: outgoing.method, headers: Object.fromEntries(outgoing.headers) };
    const incoming = await new Promise((resolve, reject) =>
      request(origin + pathname + search, options, resolve)
        .on('error', reject)
        .end(body),
    );
    return new Response((await text(incoming)) || null, { status: incoming.statusCode, headers: incoming.headers });
  }
  return onHost({ fetch: send }, host);
}
