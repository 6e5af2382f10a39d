// Written by "relway build". Copy it to your front end, and do not edit it.

/** A link object of HAL. */
export interface Link {
  href: string;
  templated?: boolean;
  title?: string;
  type?: string;
  hreflang?: string;
  name?: string;
  profile?: string;
  deprecation?: string;
}

/** The links from one page of a list to the others. */
export interface PageLinks {
  first?: Link;
  prev?: Link;
  next?: Link;
  last?: Link;
}

/** The `_links` of each type. The server leaves out a link that the user may not follow, so each is optional. */
export interface LinksByType {
  "post": {
    "self"?: Link;
    "collection"?: Link;
    "app:create"?: Link & { method: "POST" };
    "canonical"?: Link;
    "edit"?: Link & { method: "PATCH" };
    "app:delete"?: Link & { method: "DELETE" };
    "app:publish"?: Link & { method: "POST" };
    "author"?: Link;
    "curies"?: Link[];
  };
  "user": {
    "self"?: Link;
    "canonical"?: Link;
    "curies"?: Link[];
  };
}

/** The `_links` of an entity of this type. */
export type LinksOf<Type extends keyof LinksByType> = LinksByType[Type];

/** A row as the server sends it, with its links. */
export type Linked<Row, Type extends keyof LinksByType> = Row & { _links: LinksOf<Type> };
