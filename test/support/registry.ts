import { createRegistry, defineEntityType } from 'relway';

/** A registry of classless types, each given as its options by id. */
export const registryOf = (types, options = {}) =>
  createRegistry({
    entityTypes: Object.entries(types).map(([id, type]) => defineEntityType({ id, ...type })),
    ...options,
  });

export const hrefs = (links) => Object.fromEntries(links.map(({ rel, curie, href }) => [curie?.rel ?? rel, href]));
