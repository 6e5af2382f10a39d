/** A JSON client for a base URL, or for a handler's `fetch`. Each call gives `{ status, headers, text, body }`. */
export function clientOf(target, defaults = {}) {
  return async (request, { as, body, headers, ...init } = {}) => {
    const [, method = 'GET', path] = /^(?:([A-Z]+) )?(.*)$/s.exec(request);
    const isRaw = typeof body === 'string' || body instanceof Uint8Array || body instanceof ReadableStream;
    const options = {
      method,
      redirect: 'manual',
      duplex: 'half',
      body: isRaw || body === undefined ? body : JSON.stringify(body),
      headers: {
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...(as && { authorization: `Bearer ${as}` }),
        ...defaults,
        ...headers,
      },
      ...init,
    };
    const response = await (typeof target === 'string'
      ? fetch(target + path, options)
      : target.fetch(new Request(`http://site.test${path}`, options)));
    const text = await response.text();
    const isJson = text !== '' && /json/.test(response.headers.get('content-type'));
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      text,
      body: isJson ? JSON.parse(text) : undefined,
    };
  };
}

export const pointers = ({ status, body }) => [status, ...(body?.errors ?? []).map((it) => it.pointer ?? it.parameter)];
