// What the API has to say, and what a format must do to write it.

import type { Awaitable } from '../../core/base/awaitable.js';
import { type Bag, put } from '../../core/base/record.js';
import type { Method } from '../../core/entity/rels.js';
import type { WebLink } from '../../core/link/web-link.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { Input } from '../operations/write/inputs.js';

/** A request that the user may send to change something. */
export interface Action {
  /** Such as `edit`. It is unique within a resource. */
  readonly name: string;
  readonly title: string;
  readonly method: Method;
  readonly href: string;
  readonly inputs: readonly Input[];
  /** It makes a new entity, so an input that is left out has no stored value to keep. */
  readonly creates?: boolean;
}

/** The targets of one reference field, included in full. */
export interface Embedded extends Pick<WebLink, 'rel' | 'curie'> {
  /** The field's name. */
  readonly name: string;
  readonly many: boolean;
  readonly resources: readonly Resource[];
}

/** What the API has to say, in no format yet. The members that are functions cost work, so a format calls only those that it writes. */
export interface Resource {
  readonly links: readonly WebLink[];
  /** If it is an entity: its type. */
  readonly type?: RuntimeType;
  /** An entity's visible fields. */
  readonly state?: Bag;
  /** Free-form members, such as a controller's result. They may be a format's own, like `_links`. */
  readonly data?: Bag;
  /** The state that a write with this resource's tag is checked against, if it is not `state`. */
  readonly preconditionState?: Bag;
  readonly embedded?: readonly Embedded[];
  /** The members, if it is a collection. */
  readonly items?: readonly Resource[];
  /** What the user may do with it. */
  actions?(): Promise<readonly Action[]>;
  /** If it is a form: the action that it stands for. */
  form?(): Promise<Action>;
  /** For a resource that has only links or a form: that content as plain data, for a format with neither. */
  summary?(): Awaitable<Bag>;
}

/** The embedded resources as JSON, under the key that a format gives each group. A single target that is absent has none. */
export function writeEmbedded(
  groups: readonly Embedded[],
  keyOf: (group: Embedded) => string,
  write: (resource: Resource) => Bag,
): Bag {
  const result: Bag = {};
  for (const group of groups) {
    const written = group.resources.map(write);
    if (group.many || written[0]) put<unknown>(result, keyOf(group), group.many ? written : written[0]);
  }
  return result;
}

/** A resource and all those inside it. */
export function resourcesIn(resource: Resource): Resource[] {
  const { items = [], embedded = [] } = resource;
  return [resource, ...[...items, ...embedded.flatMap(({ resources }) => resources)].flatMap(resourcesIn)];
}

export interface Representation {
  readonly mediaType: string;
  readonly body: string;
}

/** Writes resources in one media type. To add a format, implement this in a file and list it in `formats/formats.ts`. */
export interface WireFormat {
  readonly mediaType: string;
  /** Which schemas of the OpenAPI document describe its bodies. Without one, they are described as any object. */
  readonly schemas?: 'hal' | 'plain';
  /** `stateJson` is the resource's state as JSON. The entity tag needs it anyway, so a format may reuse it. */
  write(resource: Resource, stateJson: string): Awaitable<Representation>;
}
