// Who may do what, in CASL. Nothing here knows of relway.
import { AbilityBuilder, createMongoAbility, type MongoAbility } from '@casl/ability';
import type { User } from './generated/client.js';

export function abilityOf(user: User | null): MongoAbility {
  const { can, build } = new AbilityBuilder(createMongoAbility);
  can('list', 'Post');
  can('view', 'Post', { published: true });
  if (user) {
    can('create', 'Post');
    can(['view', 'update', 'publish'], 'Post', { authorId: user.id });
  }
  return build();
}
