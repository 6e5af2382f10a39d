import { type EntityId, type EntityStorage, type ListQuery, RelwayError, type WriteOptions } from 'relway';
import { type FindOptionsWhere, In, IsNull, LessThan, MoreThan, type Repository } from 'typeorm';

type Row = { id: number };

/** A storage handler over a repository. It suits columns that are not nullable; others need `IS NULL` in the paging. */
export function typeormStorage<Entity extends Row>(repository: Repository<Entity>): EntityStorage<Entity> {
  const matching = (values: object) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [name, value ?? IsNull()]),
    ) as FindOptionsWhere<Entity>;
  const changed = () => new RelwayError('ENTITY_CHANGED', 'The row has changed since it was loaded.');

  return {
    load: async (id) => (await repository.findOneBy(matching({ id }))) ?? undefined,
    loadMany: (ids) => repository.findBy(matching({ id: In([...ids]) })),

    list({ filter, sort = [{ field: 'id' }], after, limit }: ListQuery = {}) {
      const at = (field: string) => (after as Record<string, unknown>)[field];
      // A row comes after another if they tie on the first keys and it is past on the next.
      const beyond = sort.map(({ field, descending }, index) => {
        if (!after || (field in (filter ?? {}) && index < sort.length - 1)) return undefined;
        const ties = sort.slice(0, index).map((key) => [key.field, at(key.field)]);
        return { ...Object.fromEntries(ties), ...filter, [field]: (descending ? LessThan : MoreThan)(at(field)) };
      });
      return repository.find({
        where: (after ? beyond.filter(Boolean) : [filter ?? {}]).map(matching),
        order: Object.fromEntries(sort.map(({ field, descending }) => [field, descending ? 'DESC' : 'ASC'])) as never,
        take: limit,
      });
    },

    async save(entity: Entity, { expected }: WriteOptions<Entity> = {}) {
      if (expected === null && entity.id !== undefined && (await repository.existsBy(matching({ id: entity.id })))) {
        throw new RelwayError('ENTITY_EXISTS', 'That id is taken.');
      }
      if (!expected) return repository.save(entity);
      // One statement checks and writes, so no other writer can get in between.
      if ((await repository.update(matching(expected), entity as never)).affected === 0) throw changed();
      return entity;
    },

    async delete(id: EntityId, { expected }: WriteOptions<Entity> = {}) {
      const { affected } = await repository.delete(matching(expected ?? { id }));
      if (expected && affected === 0) throw changed();
      return affected !== 0;
    },
  };
}
