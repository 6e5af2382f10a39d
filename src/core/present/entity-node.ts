import type { Bag } from '../base/record.js';
import { propertyOf } from '../link/loaded.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import type { Source, Trace } from '../runtime/trace.js';

/** A member that a serializer wrote for an entity, into its JSON or into an object that it made up there. */
export interface CopiedMember {
  readonly holder: Bag;
  readonly name: string;
  readonly value: unknown;
  /** The entity that the value stands for, or that its first item does. */
  readonly related: object | undefined;
}

/** One place in a copy where an entity stands. */
export interface EntityNode {
  readonly json: Bag;
  /** The member that holds it, or its list. */
  readonly name: string;
  readonly entity: object;
  readonly type: RuntimeType;
  /** The nearest entity around it. */
  readonly parent: EntityNode | undefined;
  /** The steps from `json` back to `entity`. */
  readonly sources: readonly Source[];
  /** The entities that it may be a copy of, if it is not known which. `entity` is then the copy. */
  readonly suspects: readonly Trace[] | undefined;
  /** It is known which entity this is. */
  readonly hasLinks: boolean;
  /** It was matched with its entity by equal values. */
  readonly isGuess: boolean;
  /** It has only its id, as writing it out would go round a cycle. */
  readonly isStub: boolean;
  /** It is part of a cycle and was written out before, so the cycle is not followed from here. */
  readonly isRepeat: boolean;
  /** The walk stopped here, as its caller asked. */
  isLeftEmpty: boolean;
  /** Empty if `json` was made straight from the entity's properties. */
  readonly copied: CopiedMember[];
}

/** The entity's property behind a member of its JSON, through each rename on the way. */
export function propertyBehind({ sources }: EntityNode, member: string): string {
  let name = member;
  for (const { names } of sources) name = names?.get(name) ?? name;
  return propertyOf(name);
}
