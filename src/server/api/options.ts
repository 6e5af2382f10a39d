import { RelwayError, show } from '../../core/base/error.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { HandlerRequest } from '../../request/message.js';

export interface Limits {
  /** Bytes in a request body. The default is 1 MiB. */
  readonly body: number;
  /** Levels of nesting in JSON. The default is 64. */
  readonly depth: number;
  /** The highest `limit` of a page. The default is 100. */
  readonly pageSize: number;
  /** Characters in the path and query. The default is 8,192. */
  readonly url: number;
  /** Conditions in the query of a list, besides equality. The default is 20. */
  readonly conditions: number;
  /** The highest total that `count=true` counts up to. The default is 10,000. */
  readonly count: number;
}

export interface PageOptions {
  /** The name in the header and in page titles. */
  readonly siteName?: string;
  /** The `lang` of pages. The default is `'en'`. With `languages`, the URL gives it. */
  readonly lang?: string;
  /** Serves a page at `/_relway/explorer` that shows every type and link: to all, or to the accounts that this allows. */
  readonly explorer?: boolean | { allows(account: unknown): boolean | Promise<boolean> }['allows'];
  /** The Content-Security-Policy of pages. `false` leaves that header to your app. */
  readonly contentSecurityPolicy?: string | false;
}

/** How a shared cache, such as Varnish or a CDN, may keep the responses to anonymous requests. */
export interface CacheOptions {
  /** Seconds for which it may keep a response that no write purges. */
  readonly maxAge: number;
  /** The header for the tags: `xkey` for Varnish, `Surrogate-Key` for Fastly, `Cache-Tag` for Cloudflare. */
  readonly header: (typeof TAG_HEADERS)[number];
  /** Removes from the cache every response with one of these tags. If it throws, or gives a failed `Response`, `onError` hears. */
  purge(tags: string[]): unknown;
}

const TAG_HEADERS = ['xkey', 'Surrogate-Key', 'Cache-Tag'] as const;

/** Options of `createHandler`. */
export interface HandlerOptions {
  /** Says who sent a request. Its result, awaited, is the `account` that access handlers get. */
  account?(request: HandlerRequest): unknown;
  /** Believes `X-Forwarded-Prefix`, `X-Forwarded-Host` and `Forwarded`. Set it only behind a proxy that overwrites them. */
  readonly trustProxy?: boolean;
  /** Serves the list of collections: at `/`, or at this path. */
  readonly index?: boolean | string;
  /** Gives browsers pages and forms. */
  readonly html?: boolean | PageOptions;
  /** Bounds on what one request may send or ask for. */
  readonly limits?: Partial<Limits>;
  /** Lets a shared cache keep anonymous responses, and purges them on each write. */
  readonly cache?: CacheOptions;
  /** Gets each error that became a 500 or a 503, and each purge that failed. By default they go to `console.error`. */
  onError?(error: unknown, request: HandlerRequest): unknown;
}

const DEFAULT_LIMITS: Limits = {
  body: 1024 * 1024,
  depth: 64,
  pageSize: 100,
  url: 8192,
  conditions: 20,
  count: 10_000,
};

/** Checks the options, and gives the limits in force. */
export function checkOptions(options: HandlerOptions): Limits {
  refuseUnknownOptions('createHandler', options, [
    'account',
    'trustProxy',
    'index',
    'html',
    'limits',
    'cache',
    'onError',
  ]);
  const { account, onError, trustProxy = false, index = false, html, cache, limits = {} } = options;
  const expect = (name: string, value: unknown, fits: boolean, expected: string) => {
    if (!fits)
      throw new RelwayError('INVALID_OPTION', `createHandler: "${name}" must be ${expected}, not ${show(value)}.`);
  };
  for (const [name, value] of Object.entries({ account, onError })) {
    expect(name, value, value === undefined || typeof value === 'function', 'a function');
  }
  expect('trustProxy', trustProxy, typeof trustProxy === 'boolean', 'true or false');
  expect(
    'index',
    index,
    typeof index === 'boolean' || /^(?:\/|(?:\/[\w.~-]+)+)$/.test(index),
    'true or a path such as "/api"',
  );
  if (html && html !== true) {
    refuseUnknownOptions('The "html" option', html, ['siteName', 'lang', 'explorer', 'contentSecurityPolicy']);
  }
  if (cache !== undefined) {
    refuseUnknownOptions('The "cache" option', cache, ['maxAge', 'header', 'purge']);
    const { maxAge, header, purge } = cache;
    expect('cache.maxAge', maxAge, Number.isSafeInteger(maxAge) && maxAge > 0, 'a whole number of seconds above 0');
    expect('cache.header', header, TAG_HEADERS.includes(header), `one of ${TAG_HEADERS.join(', ')}`);
    expect('cache.purge', purge, typeof purge === 'function', 'a function that purges a list of tags');
  }
  refuseUnknownOptions('The "limits" option', limits, Object.keys(DEFAULT_LIMITS));
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    expect(`limits.${name}`, value, Number.isSafeInteger(value) && value > 0, 'a whole number above 0');
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
}
