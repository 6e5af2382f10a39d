import type { ResolvedLinkOptions } from '../link/options.js';
import type { Core } from '../runtime/core.js';
import type { AccessChecker } from './checker.js';

/** Who asks for links, and in what form. */
export interface LinkContext {
  readonly core: Core;
  readonly checker: AccessChecker;
  readonly linkOptions: ResolvedLinkOptions;
}
