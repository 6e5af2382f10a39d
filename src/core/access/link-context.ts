import type { Awaitable } from '../base/awaitable.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { ResolvedLinkOptions } from '../link/options.js';
import type { Core } from '../runtime/core.js';
import type { AccessChecker } from './checker.js';
import type { EntityReader } from './loader.js';

/** Who asks for links, and in what form. */
export interface LinkContext {
  readonly core: Core;
  readonly checker: AccessChecker;
  readonly linkOptions: ResolvedLinkOptions;
  /** Asks the guards of the app's own route for a link. */
  readonly askRoute?: ((link: CompiledLink, href: string) => Awaitable<boolean>) | undefined;
  /** Finds the targets of links whose type has no storage. */
  readonly reader?: EntityReader | undefined;
  /** For `present`: no link shows a hidden foreign key. */
  readonly hidesKeys?: boolean;
  /** For `present` in an app with no access rules: only hidden fields withhold a link. */
  readonly hasNoRules?: boolean;
}
