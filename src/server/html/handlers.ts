import type { Awaitable } from '../../core/base/awaitable.js';
import type { Content } from './markup.js';
import type { Ui } from './ui.js';

interface RenderContext<Account> {
  /** The user that the page is for. */
  readonly account: Account;
  /** Renders components. */
  readonly ui: Ui;
  /** Renders what the page would show without this handler. */
  content(): Content;
}

/** The `view` handler, which writes the body of an entity's page and of its revisions' pages. */
export interface ViewHandler<Entity = object, Account = unknown> {
  /** Gives the body of the page. Call `content()` to include the default one. */
  render(
    context: RenderContext<Account> & {
      /** The whole entity, including the fields that this user may not see. */
      readonly entity: Entity;
      /** The fields that this user may see and that have a value, each ready to show. */
      readonly fields: Readonly<Record<string, Content>>;
    },
  ): Awaitable<Content>;
}

/** The `list` handler, which shapes a collection's page. */
export interface ListHandler<Entity = object, Account = unknown> {
  /** The fields to show after the label. */
  readonly columns?: readonly string[];
  /** The order when the URL names none, such as `'-created'`. */
  readonly sort?: string;
  /** Takes the place of the table. The filter and the pager stay. */
  render?(context: RenderContext<Account> & { readonly entities: readonly Entity[] }): Awaitable<Content>;
}
