import { RelwayError, show } from '../core/base/error.js';
import { type Bag, isObject } from '../core/base/record.js';
import type { TemplateValues } from '../core/template/index.js';
import { expand, findLink, headerLinks, type Link, linksInHeader, type RelOf, requireLink } from './links.js';

type HeaderValues = ConstructorParameters<typeof Headers>[0];

/** Options of `createClient`. */
export interface ClientOptions {
  /** What URLs are resolved against, as in a page. In a browser it is the page's by default. */
  readonly baseUrl?: string | URL;
  /** Sent to the origin of `baseUrl` alone. A function is called for each request. */
  readonly headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /** Takes the place of the global `fetch`. */
  readonly fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
}

/** Options of one request. */
export interface RequestOptions {
  /** Ends the request, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** A body whose type was not named. */
type AnyBody = Bag;

/** Once a call has one type argument, TypeScript infers no other, and any rel would compile. This refuses that call. */
type NoTypeArgument = 'With a type argument the rel is not checked. Write const body: Type = await api.…(…) instead.';

/** Each method gives the body: JSON parsed, other text as it is, and `undefined` for none. */
export interface Client {
  /** Reads a URL. */
  get<Body = AnyBody>(url: string | URL, options?: RequestOptions): Promise<Body>;
  /** Reads what a link leads to, with `values` in its template. */
  follow<Body = AnyBody, Resource extends object | NoTypeArgument = NoTypeArgument>(
    resource: Resource,
    rel: RelOf<Resource>,
    values?: TemplateValues,
    options?: RequestOptions,
  ): Promise<Body>;
  /** Sends `data` as JSON, with the link's `method`. `values` go in its template. */
  submit<Body = AnyBody, Resource extends object | NoTypeArgument = NoTypeArgument>(
    resource: Resource,
    rel: RelOf<Resource>,
    data?: unknown,
    options?: RequestOptions & { readonly values?: TemplateValues },
  ): Promise<Body>;
  /** Reads a URL and then each `next`, until there is none or it leads to a page that was read. */
  pages<Body = AnyBody>(url: string | URL, options?: RequestOptions): AsyncGenerator<Body, void>;
}

/** A response whose status is not 2xx. */
export class ResponseError extends Error {
  override readonly name = 'ResponseError';
  /** The status of the response. */
  readonly status: number;
  /** The body, if it is `application/problem+json`. */
  readonly problem: Bag | undefined;
  /** The body, whatever it is. */
  readonly body: unknown;

  constructor(request: string, { status, headers }: Response, body: unknown) {
    const detail = isObject(body) && (body.detail ?? body.message);
    super(`${request} answered ${status}${detail ? `: ${detail}` : '.'}`);
    this.status = status;
    this.problem = isObject(body) && /problem\+json/i.test(headers.get('content-type') ?? '') ? body : undefined;
    this.body = body;
  }
}

/** The URL that each object with links came from, since its links are relative to that. */
const sources = new WeakMap<object, string>();

function noteSource(value: unknown, url: string): void {
  if (!isObject(value)) return;
  sources.set(value, url);
  for (const [name, member] of Object.entries(value)) if (name !== '_links') noteSource(member, url);
}

async function readBody(request: string, response: Response): Promise<unknown> {
  const text = await response.text();
  if (text === '' || !/[/+]json\b/i.test(response.headers.get('content-type') ?? '')) return text || undefined;
  try {
    return JSON.parse(text);
  } catch (cause) {
    if (!response.ok) return text;
    throw new RelwayError('INVALID_VALUE', `${request} answered with broken JSON: ${show(text)}`, { cause });
  }
}

const MAX_REDIRECTS = 20;

/** A client for an API whose responses have links. */
export function createClient({
  baseUrl,
  headers,
  fetch: send = (url, init) => fetch(url, init),
  ...rest
}: ClientOptions = {}): Client {
  const page = (globalThis as { location?: URL }).location;
  const [unknown] = Object.keys(rest);
  if (unknown)
    throw new RelwayError('INVALID_OPTION', `createClient takes baseUrl, headers and fetch, and no "${unknown}".`);
  if (!page && !/^https?:\/\//i.test(`${baseUrl}`))
    throw new RelwayError(
      'INVALID_OPTION',
      `createClient needs a baseUrl such as "https://example.com", not ${show(baseUrl)}.`,
    );
  const base = new URL(baseUrl ?? '', page?.href);

  async function exchange(
    url: URL,
    method: string,
    body: string | undefined,
    options?: RequestOptions,
    hops = 0,
  ): Promise<[unknown, Link[], string]> {
    if (!/^https?:$/.test(url.protocol))
      throw new RelwayError('INVALID_VALUE', `${show(url.href)} is not followed, as it is not http or https.`);
    const given = url.origin === base.origin ? (typeof headers === 'function' ? await headers() : headers) : undefined;
    const sent = new Headers(given);
    if (!sent.has('accept')) sent.set('accept', 'application/hal+json, application/json;q=0.9, */*;q=0.1');
    if (body !== undefined) sent.set('content-type', 'application/json');
    // `fetch` would take the headers along a redirect to another origin. A browser does not let us follow it ourselves.
    const guard: RequestInit = !page
      ? { redirect: 'manual' }
      : given && page.origin === base.origin
        ? { mode: 'same-origin' }
        : {};
    const response = await send(url.href, { ...guard, method, headers: sent, body, signal: options?.signal });
    const { status } = response;
    const request = `${method} ${url.origin}${url.pathname}`;
    const result = await readBody(request, response);
    const location = response.headers.get('location');
    if (location && /^30[12378]$/.test(`${status}`) && hops < MAX_REDIRECTS) {
      const isRead = status === 303 || (status < 303 && method === 'POST');
      return exchange(new URL(location, url), isRead ? 'GET' : method, isRead ? undefined : body, options, hops + 1);
    }
    if (!response.ok) throw new ResponseError(request, response, result);
    const [links, source] = [linksInHeader(response.headers.get('link')), response.url || url.href];
    noteSource(result, source);
    if (isObject(result)) headerLinks.set(result, links);
    return [result, links, source];
  }

  const targetOf = (resource: unknown, link: Link, values?: TemplateValues) =>
    new URL(expand(link, values), sources.get(resource as object) ?? base);
  const bodyOf = async (...call: Parameters<typeof exchange>) => (await exchange(...call))[0] as never;

  return {
    get: async (url, options) => bodyOf(new URL(url, base), 'GET', undefined, options),
    async follow(resource, rel, values, options) {
      return bodyOf(targetOf(resource, requireLink(resource, rel), values), 'GET', undefined, options);
    },
    async submit(resource, rel, data, options) {
      const link = requireLink(resource, rel);
      if (!link.method) {
        const fix = 'Use follow() to read it. A link has a method only in _links, with showMethods: true.';
        throw new RelwayError('MISSING_VALUE', `The link "${link.rel}" has no method. ${fix}`);
      }
      // JSON would turn each of these into {}.
      if ([FormData, URLSearchParams, Blob, Map].some((type) => data instanceof type))
        throw new RelwayError(
          'INVALID_VALUE',
          'submit() sends JSON. Pass plain data, such as Object.fromEntries(form).',
        );
      return bodyOf(
        targetOf(resource, link, options?.values),
        link.method.toUpperCase(),
        JSON.stringify(data),
        options,
      );
    },
    async *pages(start, options) {
      const seen = new Set<string>();
      for (let url: URL | undefined = new URL(start, base); url && !seen.has(url.href); ) {
        const [body, links, source] = await exchange(url, 'GET', undefined, options);
        // A redirect can lead back too.
        if (seen.has(source)) return;
        seen.add(url.href).add(source);
        yield body as never;
        const next: Link | undefined = findLink(body, 'next') ?? links.find(({ rel }) => rel === 'next');
        url = next && new URL(expand(next).replace(/#.*/s, ''), source);
      }
    },
  };
}
