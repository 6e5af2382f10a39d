import type { HandlerSource } from '../entity/handler.js';
import type { DroppedLink } from '../link/linker.js';
import type { RelationNamespace } from '../link/relations.js';
import type { Instantiate } from '../plugin/instantiate.js';
import type { PathProcessor } from '../routing/alias.js';
import type { LanguageOptions } from '../routing/languages.js';

/** The options of a registry besides its declarations. */
export interface RegistrySettings {
  /** An origin, a path or both. It may hold placeholders, as in `https://{tenant}.example.com/{version}`. */
  readonly baseUrl?: string | URL;
  /** Gives each language a path prefix or a domain. */
  readonly languages?: LanguageOptions;
  /** Where the URIs of your own relations live. */
  readonly relationNamespace?: RelationNamespace;
  /** Swap paths for aliases, and back. */
  readonly pathProcessors?: readonly PathProcessor[];
  /** Handlers by name, for the types that lack them. */
  readonly defaultHandlers?: Readonly<Record<string, HandlerSource>>;
  /** Builds your handlers and plugins in place of `new`. Return `undefined` to leave one to relway. */
  readonly instantiate?: Instantiate;
  /** Gives the type id of an object with no decorated class, such as a Mongoose document, or `undefined`. */
  typeOf?(object: object): string | undefined;
  /** Adds `method` to each link that changes something. */
  readonly showMethods?: boolean;
  /** The secrets for signed links, each of 32 bytes or more. The first signs, and all verify. */
  readonly signingKeys?: readonly (string | Uint8Array)[];
  /** Makes each warning about a link or a secret an error. It is for tests and CI. */
  readonly strict?: boolean;
  /** Hears of each link that is left out for any cause but a null value, a denial or its `when`. */
  onDroppedLink?(dropped: DroppedLink): unknown;
}
