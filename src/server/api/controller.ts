import type { Awaitable } from '../../core/base/awaitable.js';
import type { Cacheability } from '../../core/entity/access-handler.js';
import type { Method } from '../../core/entity/rels.js';
import type { Registry } from '../../core/registry/registry.js';
import type { Route, RouteParams } from '../../core/routing/route.js';
import type { HandlerRequest } from '../../request/message.js';
import type { Ui } from '../html/ui.js';

/** What a controller is given. The link's access check has passed. */
export interface ControllerContext<Entity = object, Account = unknown> {
  /** The method, URL and headers. `raw` is the server's own request. */
  readonly request: HandlerRequest;
  /** What the `account` option of `createHandler` gave. */
  readonly account: Account;
  /** The registry. Read and write through this one, so that a shared cache gets the right tags and purges. */
  readonly registry: Registry;
  /** The route that matched. */
  readonly route: Route;
  /** The values of the URL's placeholders, decoded. */
  readonly params: RouteParams;
  /** The entity that the path names, if it names one. */
  readonly entity: Entity | undefined;
  /** That entity and its parents, by placeholder. */
  readonly entities: Readonly<Record<string, object>>;
  /** Renders components. It is there only if the client wants a page, which it never does without the `html` option. */
  readonly ui: Ui | undefined;
  /** Adds cache tags to the response, or forbids sharing it. Present only while a shared cache may keep it. */
  readonly cache?: Cacheability;
  /** The options that keep `registry.url` on this request's host, under its prefix, and in its variant and language. */
  readonly linkOptions: {
    readonly baseUrl: string;
    readonly variant?: string;
    readonly language?: string;
    readonly params?: Readonly<Record<string, unknown>>;
  };
  /** The JSON object or the form that was sent, within the limits. Bad input ends the request with a 4xx. */
  body(): Promise<Record<string, unknown>>;
}

/** A `controller.<rel>` handler. A function may stand for `handle`. */
export interface Controller<Entity = object, Account = unknown> {
  /** By default the link's `methods`, or else those that the rel implies: GET, and POST too for a rel that ends in `-form`. */
  readonly methods?: readonly Method[];
  /** Returns a `Response`, an entity, plain data, markup, or `undefined` to leave the request to the built-in resource or the app. */
  handle(context: ControllerContext<Entity, Account>): Awaitable<object | undefined>;
}
