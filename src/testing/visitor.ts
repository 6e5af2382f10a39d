// The requests of an audit: each as one account, on one origin, and no more of them than the bound.
import { expand, type Link, linksInBody, linksInHeader, localRel } from '../client/links.js';
import { isObject } from '../core/base/record.js';

/** A link that an account was offered. */
export interface Offer {
  readonly rel: string;
  readonly method: string;
  /** Absolute, or as it was given if it needs a value or is no URL. */
  readonly url: string;
  /** Why it cannot be tried. */
  readonly obstacle: string | undefined;
  /** Only a header has it, which cannot name a method. */
  readonly isInHeader: boolean;
}

/** An object with links, or a response whose links are in its header. */
export interface Resource {
  /** Its own URL, if it has a `self` that can be tried. */
  readonly self: string | undefined;
  /** It is the body as a whole. */
  readonly isWhole: boolean;
  /** The names of its members and its rels, sorted. Resources that agree in both are of one kind. */
  readonly members: string;
  readonly rels: string;
  readonly offers: readonly Offer[];
}

export interface Reading {
  /** 0 if there was no answer, or only redirects. */
  readonly status: number;
  readonly resources: readonly Resource[];
}

export type Fetch = (url: string, init: RequestInit) => Response | Promise<Response>;

const TIMEOUT_MS = 10_000;
const MAX_REDIRECTS = 5;
const NO_ANSWER: Reading = { status: 0, resources: [] };

function offerOf(link: Link, from: string, isInHeader: boolean): Offer {
  const offer = { rel: link.rel, method: String(link.method ?? 'GET').toUpperCase(), isInHeader };
  try {
    const url = new URL(expand(link), from);
    url.hash = '';
    return {
      ...offer,
      url: url.href,
      obstacle: url.origin === new URL(from).origin ? undefined : 'is on another origin',
    };
  } catch {
    return { ...offer, url: link.href, obstacle: link.templated ? 'needs a value' : 'is no URL' };
  }
}

function resourcesIn(body: unknown, header: string | null, from: string): Resource[] {
  const resources: Resource[] = [];
  const add = (members: string[], offers: Offer[], isWhole: boolean) => {
    const rels = [...new Set(offers.map(({ rel }) => rel))].sort().join();
    const self = offers.find(({ rel, obstacle }) => rel === 'self' && !obstacle)?.url;
    if (offers.length > 0 || members.includes('_links'))
      resources.push({ self, isWhole, members: members.sort().join(), rels, offers });
  };
  // A list is iterated to its end, also over what is added meanwhile.
  const values = [body];
  for (const value of values) {
    if (!isObject(value)) continue;
    const offers = linksInBody(value).map((link) => offerOf(link, from, false));
    if (!Array.isArray(value)) add(Object.keys(value), offers, value === body);
    for (const [name, member] of Object.entries(value)) if (name !== '_links' && isObject(member)) values.push(member);
  }
  const inBody = new Set(resources.flatMap(({ offers }) => offers.map(({ rel, url }) => `${localRel(rel)} ${url}`)));
  const offers = linksInHeader(header).map((link) => offerOf(link, from, true));
  add(
    [],
    offers.filter(({ rel, url }) => !inBody.has(`${localRel(rel)} ${url}`)),
    true,
  );
  return resources;
}

export class Visitor {
  private requests = 0;
  private readonly readings = new Map<string, Reading>();

  constructor(
    private readonly accounts: Readonly<Record<string, RequestInit['headers']>>,
    private readonly fetch: Fetch,
    private readonly maxRequests: number,
  ) {}

  /** Each URL is read once by each account. Gives `undefined` past the bound. */
  async read(account: string, url: string): Promise<Reading | undefined> {
    const key = JSON.stringify([account, url]);
    const reading = this.readings.get(key) ?? (await this.send(account, 'GET', url));
    if (reading) this.readings.set(key, reading);
    return reading;
  }

  async send(account: string, method: string, url: string, hops = 0): Promise<Reading | undefined> {
    if (this.requests >= this.maxRequests) return undefined;
    this.requests++;
    const headers = new Headers(this.accounts[account]);
    if (!headers.has('accept')) headers.set('accept', 'application/hal+json, application/json;q=0.9, */*;q=0.1');
    const body = /^P/.test(method) ? '{}' : undefined;
    if (body) headers.set('content-type', 'application/json');
    const { fetch } = this;
    try {
      const response = await fetch(url, {
        method,
        headers,
        body,
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      const { status } = response;
      const isJson = response.ok && /[/+]json\b/i.test(response.headers.get('content-type') ?? '');
      // Another body may be a large file, or a stream that never ends.
      const json: unknown = isJson ? await response.json().catch(() => undefined) : await response.body?.cancel();
      // A 302 or a 303 often leads to a sign-in page, whose success would say nothing of the link.
      const isMove = status === 307 || status === 308 || (status === 301 && method === 'GET');
      const target = isMove ? new URL(response.headers.get('location') ?? url, url) : undefined;
      if (target?.origin === new URL(url).origin)
        return hops < MAX_REDIRECTS ? await this.send(account, method, target.href, hops + 1) : NO_ANSWER;
      return { status, resources: response.ok ? resourcesIn(json, response.headers.get('link'), url) : [] };
    } catch {
      return NO_ANSWER;
    }
  }
}
