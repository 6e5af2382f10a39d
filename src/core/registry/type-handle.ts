import type { StandardOperation } from '../entity/rels.js';
import type { LinksOptions } from '../link/options.js';
import type { WebLink } from '../link/web-link.js';
import type { ClasslessPlugin } from '../plugin/metadata.js';
import type {
  InferredOperation,
  InferredParams,
  InferredRel,
  InferredRow,
  InferredSignedRel,
} from './inferred-type.js';
import type {
  BuiltEntity,
  BuiltOperation,
  BuiltParams,
  BuiltRel,
  BuiltSignedRel,
  TypeIdOf,
  UrlOptions,
  Values,
} from './typed-url.js';

type InstanceOf<Type> = Type extends abstract new (...args: never[]) => infer Entity ? Entity : never;

/** The options of a `defineEntityType` result, or `never` if their literal types were lost. */
type OptionsOf<Type> =
  Type extends ClasslessPlugin<infer Options extends { readonly id: string }>
    ? string extends Options['id']
      ? never
      : Options
    : never;

type IsInferred<Type> = [OptionsOf<Type>] extends [never] ? false : true;

type IdOf<Type> = IsInferred<Type> extends true ? OptionsOf<Type>['id'] : TypeIdOf<Type>;

type RowOf<Type> =
  IsInferred<Type> extends true
    ? InferredRow<OptionsOf<Type>>
    : [InstanceOf<Type>] extends [never]
      ? BuiltEntity<IdOf<Type>>
      : InstanceOf<Type>;

/** Modules may add links and operations, which only `relway build` can know of. `url` refuses a signed link. */
type RelOf<Type> =
  IsInferred<Type> extends true
    ? Exclude<
        InferredRel<OptionsOf<Type>> | BuiltRel<IdOf<Type>, never>,
        InferredSignedRel<OptionsOf<Type>> | BuiltSignedRel<IdOf<Type>>
      >
    : Exclude<BuiltRel<IdOf<Type>, string>, BuiltSignedRel<IdOf<Type>>>;

type OperationOf<Type> =
  | StandardOperation
  | (IsInferred<Type> extends true
      ? InferredOperation<OptionsOf<Type>> | BuiltOperation<IdOf<Type>, never>
      : BuiltOperation<IdOf<Type>, string & {}>);

type ParamsOf<Type, Rel extends string, Row> =
  IsInferred<Type> extends true ? InferredParams<OptionsOf<Type>, Rel, Row> : BuiltParams<IdOf<Type>, Rel, Row>;

type OptionsWith<Names extends string> = Omit<UrlOptions, 'entity'> &
  ([Names] extends [never] ? unknown : { readonly params: Values<Names> });

type Rest<Names extends string> = [Names] extends [never]
  ? [options?: OptionsWith<never>]
  : [options: OptionsWith<Names>];

/** What `registry.of(type)` gives: the registry's methods for one type, checked by the compiler. They need no `this`. */
export interface TypeHandle<Type = string> {
  /** The URL of a link with no entity, such as `collection`. */
  url<Rel extends RelOf<Type>>(rel: Rel, ...options: Rest<ParamsOf<Type, Rel, undefined>>): string;
  // The compiler reports a wrong call against the last overload, so the common form comes last.
  /** The URL of one link of an entity or a row, by default `canonical`. */
  url<Row extends RowOf<Type> & object, Rel extends RelOf<Type> | 'canonical' = 'canonical'>(
    entity: Row,
    rel?: Rel,
    ...options: Rest<ParamsOf<Type, Rel, Row>>
  ): string;
  /** Every link of an entity or a row. With none, those of the type. It checks no access. */
  links<Row extends RowOf<Type> & object>(entity?: Row, options?: Omit<LinksOptions, 'entity'>): WebLink[];
  /** Those links that `account` may follow. */
  allowedLinks<Row extends RowOf<Type> & object>(
    entity: Row | undefined,
    account: unknown,
    options?: Omit<LinksOptions, 'entity'>,
  ): Promise<WebLink[]>;
  /** Whether `account` may do this to the type, as with `list` and `create`. */
  can(operation: OperationOf<Type>, account: unknown, options?: { readonly bundle?: string }): Promise<boolean>;
  /** Whether `account` may do this to an entity or a row. */
  can<Row extends RowOf<Type> & object>(entity: Row, operation: OperationOf<Type>, account: unknown): Promise<boolean>;
}

/** The untyped methods of a registry that a handle passes its calls to. */
interface Methods {
  url(type: string, rel: string | undefined, options: object): string;
  links(type: string, options: object): WebLink[];
  allowedLinks(type: string, account: unknown, options: object): Promise<WebLink[]>;
  can(type: string, operation: string, account: unknown, options: object): Promise<boolean>;
}

export function typeHandle({ url, links, allowedLinks, can }: Methods, type: string): object {
  const about = (entity: unknown, options: unknown) => ({
    ...(options as object),
    ...(entity !== undefined && { entity }),
  });
  return Object.freeze({
    url: (first: unknown, second?: unknown, third?: unknown) =>
      typeof first === 'string'
        ? url(type, first, about(undefined, second))
        : url(type, second as string | undefined, about(first, third)),
    links: (entity?: object, options?: object) => links(type, about(entity, options)),
    allowedLinks: (entity: object | undefined, account: unknown, options?: object) =>
      allowedLinks(type, account, about(entity, options)),
    can: (first: unknown, second: unknown, third?: unknown) =>
      typeof first === 'string'
        ? can(type, first, second, about(undefined, third))
        : can(type, second as string, third, about(first, undefined)),
  });
}
