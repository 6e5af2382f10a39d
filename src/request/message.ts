/** A request, the same from every server. */
export interface HandlerRequest<Raw = unknown, Context = unknown> {
  /** The HTTP method, such as `GET`. */
  readonly method: string;
  /** The path and the query. */
  readonly url: string;
  /** Reads a header by its name in any case. It gives `null` for one that is absent. */
  readonly headers: { get(name: string): string | null };
  /** The server's own: Node's or Express's `req`, Fastify's `request`, or a Web `Request`. */
  readonly raw: Raw;
  /** The second argument of `handler.fetch`, such as Hono's context. */
  readonly context?: Context;
}

/** A body as it arrived, or as a parser of the app has left it. */
export type Payload = Uint8Array | string | { readonly parsed: unknown };

export interface Incoming extends HandlerRequest {
  /** The start of `url` under which the app has mounted the handler. */
  readonly mount: string;
  /** Gives `undefined` as soon as the body is over `limit` bytes. */
  read(limit: number): Promise<Payload | undefined>;
}

export interface Outgoing {
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: Record<string, string | string[]>;
  readonly body?: string | Uint8Array;
  /** The header that holds its cache tags, if a shared cache may keep it. */
  readonly tagHeader?: string;
}

/** Headers to which the app may have added its own values before the handler ran. */
export const CUMULATIVE_HEADERS = [
  'vary',
  'link',
  'set-cookie',
  'content-security-policy',
  'access-control-expose-headers',
];

/** The first member of a header that each proxy may add to. */
export const firstValue = (header: string | null): string | undefined => header?.split(',', 1)[0]?.trim();
