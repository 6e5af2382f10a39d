// What the compiler can tell from the options of `defineEntityType`. It mirrors the sources in link/source.ts.

type Get<T, Key extends PropertyKey, Otherwise = undefined> = T extends { readonly [K in Key]: infer Value }
  ? Value
  : Otherwise;

type Split<List extends string> = List extends `${infer Head},${infer Rest}` ? Head | Split<Rest> : List;

type NameOf<Spec extends string> = Spec extends `${infer Name}${'*' | `:${string}`}` ? Name : Spec;

/** The placeholders of a template that a URL cannot leave out. */
type RequiredIn<Template> = Template extends `${string}{${infer Expression}}${infer Rest}`
  ?
      | (Expression extends `${'#' | '.' | '/' | ';' | '?' | '&'}${string}`
          ? never
          : NameOf<Split<Expression extends `+${infer List}` ? List : Expression>>)
      | RequiredIn<Rest>
  : never;

type Forms<Link> = Link extends readonly (infer Form)[] ? Form : Link;

type RequiredInForm<Form> = RequiredIn<Form extends string ? Form : Get<Form, 'template'>>;

type LacksIt<Form, Name> = Form extends unknown ? (Name extends RequiredInForm<Form> ? never : true) : never;

/** Only what every form of a link needs can be demanded. */
type RequiredInLink<Link, Name = RequiredInForm<Forms<Link>>> = Name extends string
  ? [LacksIt<Forms<Link>, Name>] extends [never]
    ? Name
    : never
  : never;

type IdTypeOf<Options> = Get<Options, 'idType', 'string'>;

type StoredAs<IdType> = Get<IdType, 'storedAs', IdType>;

type IdKeyOption<Options> = Get<
  Get<Options, 'keys'>,
  'id',
  StoredAs<IdTypeOf<Options>> extends 'objectid' ? '_id' : 'id'
>;

type IdKeys<Options> = Extract<Forms<IdKeyOption<Options>>, string>;

type IdValue<IdType> =
  StoredAs<IdType> extends infer Name
    ? Name extends 'integer'
      ? number | bigint | `${number}`
      : Name extends 'uuid'
        ? string
        : string | number | bigint | object
    : never;

interface FieldValues {
  string: string;
  text: string;
  integer: number | bigint | `${number}`;
  number: number;
  boolean: boolean | 0 | 1;
  datetime: Date | string;
}

type ItemValue<Field> = Get<Field, 'type'> extends infer Type extends keyof FieldValues ? FieldValues[Type] : unknown;

type FieldValue<Field> = Get<Field, 'many'> extends true ? readonly ItemValue<Field>[] : ItemValue<Field>;

type FieldsOf<Options> = Get<Options, 'fields', unknown>;

/** A row has its id, and each declared field that it has is of the field's type. */
export type InferredRow<Options> = { readonly [Key in IdKeys<Options>]: IdValue<Forms<IdTypeOf<Options>>> } & {
  readonly [Key in Exclude<keyof FieldsOf<Options>, IdKeys<Options>>]?: FieldValue<FieldsOf<Options>[Key]> | null;
};

type DeclaredLinks<Options> = Get<Options, 'links', unknown>;

type LinkAt<Options, Rel extends PropertyKey> = Get<
  DeclaredLinks<Options>,
  Rel extends 'self' | 'shortlink' ? 'canonical' : Rel,
  Rel extends 'canonical' | 'self' | 'shortlink' ? `{${IdKeys<Options>}}` : undefined
>;

type CanonicalRels<Options> = LinkAt<Options, 'canonical'> extends false ? never : 'canonical' | 'self' | 'shortlink';

type WithAlias<Rel> = Rel extends 'add-form' | 'create-form' ? 'add-form' | 'create-form' : Rel;

export type InferredRel<Options> = Extract<
  | CanonicalRels<Options>
  | ('translations' extends keyof Options ? 'alternate' : never)
  | WithAlias<Exclude<keyof DeclaredLinks<Options>, 'canonical'>>
  | Get<FieldsOf<Options>[keyof FieldsOf<Options>], 'rel'>,
  string
>;

export type InferredSignedRel<Options, Links = DeclaredLinks<Options>> = {
  [Rel in keyof Links]: [Get<Forms<Links[Rel]>, 'signed'>] extends [true | object] ? Rel : never;
}[keyof Links];

export type InferredOperation<Options> = Extract<
  Get<Forms<DeclaredLinks<Options>[keyof DeclaredLinks<Options>]>, 'operation'>,
  string
>;

type KeyByRole<Options, Role extends string, Otherwise> = Get<Get<Options, 'keys'>, Role, Otherwise>;

/** The property that a placeholder's name implies. `true` stands for a value that needs no property. */
type ImpliedKey<Options, Name extends string> = Name extends Get<Options, 'id'> | 'id'
  ? IdKeys<Options>
  : Name extends 'entity_type' | 'entityType'
    ? true
    : Name extends 'bundle' | 'entity_subtype' | Get<Options, 'bundleEntityType'>
      ? KeyByRole<Options, 'bundle', true>
      : Name extends `${Extract<Get<Options, 'id'>, string>}_revision`
        ? KeyByRole<Options, 'revision', Name>
        : Name | ReferenceTo<FieldsOf<Options>, Name>;

type ReferenceTo<Fields, Target> = {
  [Key in keyof Fields]: Get<Fields[Key], 'target'> extends Target ? Key : never;
}[keyof Fields];

type KeyInPath<Source> = Source extends `${infer Head}.${string}` ? Head : Source extends string | null ? Source : true;

type KeyFor<Options, Link, Name extends string> =
  Get<Get<Forms<Link>, 'params'>, Name, Get<Get<Options, 'params'>, Name>> extends infer Source
    ? Source extends undefined
      ? ImpliedKey<Options, Name>
      : KeyInPath<Source>
    : never;

/** The placeholders of a link that this row cannot fill. With `undefined` for the row, those that need any. */
export type InferredParams<Options, Rel extends string, Row, Link = LinkAt<Options, Rel>> =
  RequiredInLink<Link> extends infer Name
    ? Name extends string
      ? [
          Extract<Row extends object ? KeyFor<Options, Link, Name> : ImpliedKey<Options, Name>, true | keyof Row>,
        ] extends [never]
        ? Name
        : never
      : never
    : never;
