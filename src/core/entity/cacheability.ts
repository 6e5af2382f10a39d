/** Tells a shared cache what else a response depends on. Code is given one only while the response may be shared. */
export interface Cacheability {
  /**
   * The response is purged with this subject: an entity, a whole entity type, or a name of your own such as `'weather'`.
   * For a plain row, pass its type and `{ entity }`.
   */
  addTag(subject: string | object, options?: { readonly entity?: object }): void;
  /** Keeps the response out of shared caches, as when it depends on the time or the client's address. */
  forbid(): void;
}
