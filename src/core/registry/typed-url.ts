import type { LinksOptions } from '../link/options.js';
import type { UrlExtras } from '../link/url.js';

/**
 * The declaration file of `relway build` fills this in: for each type id and rel, the names of the parameters
 * that `url` needs with no entity, and those that it needs even with one, or `'signed'`. While it is empty, any string compiles.
 */
// biome-ignore lint/suspicious/noEmptyInterface: the generated declaration file merges into it
export interface KnownLinks {}

/** The declaration file of `relway build` fills this in too: for each type id, its class, operations and route names. */
// biome-ignore lint/suspicious/noEmptyInterface: the generated declaration file merges into it
export interface KnownTypes {}

/** An entity, its class, the result of `defineEntityType`, or a type id. */
export type Subject = string | object;

/** Options of `url`. */
export interface UrlOptions extends LinksOptions, UrlExtras {}

type TypeId = keyof KnownLinks & string;

/** A literal must be among the known names. Objects, and strings that are only known at run time, pass. */
type Among<Given, Known> = [TypeId] extends [never]
  ? Given
  : string extends Given
    ? Given
    : Given extends Known | object
      ? Given
      : Known;

type Fact<Id, Name extends string, Otherwise> = [Id] extends [never]
  ? Otherwise
  : Id extends keyof KnownTypes
    ? KnownTypes[Id] extends { [Key in Name]: infer Value }
      ? Value
      : Otherwise
    : Otherwise;

/** The ids of the types whose class has just this structure. */
type IdsOfEntity<Entity> = {
  [Id in keyof KnownTypes]: KnownTypes[Id] extends { entity: infer Known }
    ? [Entity, Known] extends [Known, Entity]
      ? Id
      : never
    : never;
}[keyof KnownTypes];

/** The id of a subject's type, or `never` if the compiler cannot tell. */
export type TypeIdOf<S> = S extends string
  ? Extract<S, TypeId>
  : IdsOfEntity<S extends abstract new (...args: never[]) => infer Entity ? Entity : S>;

export type BuiltRel<Id, Otherwise> = [Id] extends [never]
  ? Otherwise
  : Id extends TypeId
    ? keyof KnownLinks[Id] & string
    : Otherwise;

export type BuiltEntity<Id> = Fact<Id, 'entity', object>;

export type BuiltOperation<Id, Otherwise> = Fact<Id, 'operations', Otherwise>;

/** The parameters that a link needs beside this row, or with `undefined` for no row. */
export type BuiltParams<Id, Rel, Row> = Id extends TypeId
  ? Rel extends keyof KnownLinks[Id]
    ? KnownLinks[Id][Rel] extends [infer Alone extends string, infer Always extends string]
      ? Row extends object
        ? Always
        : Alone
      : never
    : never
  : never;

/** The name of a route. It is any string until `relway build` has listed them. */
export type RouteName = Fact<keyof KnownTypes, 'routes', string>;

type RelOf<S> = S extends unknown ? BuiltRel<TypeIdOf<S>, { [Id in TypeId]: keyof KnownLinks[Id] }[TypeId]> : never;

export type KnownSubject<S> = Among<S, TypeId>;

export type KnownRel<S, Rel> = Among<Rel, RelOf<S>>;

export type Values<Names extends string> = { readonly [Name in Names]: NonNullable<unknown> } & Readonly<
  Record<string, unknown>
>;

type Requiring<Names extends string> = [Names] extends [never] ? unknown : { readonly params: Values<Names> };

type Arguments<Needs> = [Needs] extends [[infer Alone extends string, infer Always extends string]]
  ? [Alone] extends [never]
    ? [options?: UrlOptions]
    : [
        options: UrlOptions &
          (({ readonly entity: object } & Requiring<Always>) | ({ readonly entity?: undefined } & Requiring<Alone>)),
      ]
  : [options?: UrlOptions];

/** The rels that only `signedUrl` builds. */
export type BuiltSignedRel<Id> = Id extends TypeId
  ? { [Rel in keyof KnownLinks[Id]]: KnownLinks[Id][Rel] extends 'signed' ? Rel : never }[keyof KnownLinks[Id]]
  : never;

type UnsignedArguments<S, Rel> = [S] extends [TypeId]
  ? [Rel] extends [keyof KnownLinks[S]]
    ? Arguments<KnownLinks[S][Rel]>
    : [options?: UrlOptions]
  : [options?: UrlOptions];

/** A type with no signed link is told first, so that a rel that is a type parameter still compiles there. */
export type UrlArguments<S, Rel> = [BuiltSignedRel<TypeId>] extends [never]
  ? UnsignedArguments<S, Rel>
  : [Rel] extends [BuiltSignedRel<TypeIdOf<S>>]
    ? [options: 'This link is signed. Use signedUrl().']
    : UnsignedArguments<S, Rel>;
