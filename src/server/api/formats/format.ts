import type { Awaitable } from '../../../core/base/awaitable.js';
import type { Resource } from '../resource.js';

export interface Representation {
  readonly mediaType: string;
  readonly body: string;
}

/** Writes resources in one media type. To add a format, implement this in a file and list it in `formats.ts`. */
export interface WireFormat {
  readonly mediaType: string;
  /** Which schemas of the OpenAPI document describe its bodies. Without one, they are described as any object. */
  readonly schemas?: 'hal' | 'plain';
  /** `stateJson` is the resource's state as JSON. The entity tag needs it anyway, so a format may reuse it. */
  write(resource: Resource, stateJson: string): Awaitable<Representation>;
}
