import { createRegistry, Field, Link } from 'relway';
import { typeormStorage } from 'relway/typeorm';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, test } from 'vitest';
import { KEY } from '../../support/signing.js';
import { dataSourceOn, Served, TYPEORM_DRIVERS } from './source.js';

test.each(TYPEORM_DRIVERS)('on %s, a URL is bound to a column that is not selected, and to a time', async (driver) => {
  @Entity()
  @Served('user')
  @Link('reset', '/users/{user}/reset', { signed: { boundTo: ['hash', 'seenAt'] } })
  class User {
    @PrimaryGeneratedColumn() id!: number;
    @Field({ hidden: true }) @Column('text', { select: false }) hash!: string;
    @Column(driver === 'postgres' ? 'timestamptz' : 'datetime', { precision: 0 }) seenAt!: Date;
  }
  const source = await dataSourceOn(driver, { entities: [User] });
  const defaultHandlers = { storage: typeormStorage(source) };
  const registry = createRegistry({ entityTypes: [User], defaultHandlers, signingKeys: [KEY] });
  const users = (await source.initialize()).getRepository(User);
  const unrounded = await users.save(users.create({ hash: 'a', seenAt: new Date(1600) }));
  const sign = (user) => registry.signedUrl(user, 'reset', { expiresIn: 60 });

  await expect(sign(await users.findOneBy({ id: 1 }))).rejects.toThrow('bound to "hash"');
  // PostgreSQL rounds the time, so the object that was saved is not what it holds.
  expect(await registry.verifyUrl(await sign(unrounded))).toBe(driver === 'postgres' ? 'invalid' : 'valid');
  const url = await sign(await users.createQueryBuilder('user').addSelect('user.hash').getOne());
  expect(await registry.verifyUrl(url)).toBe('valid');
  await users.update(1, { hash: 'b' });
  expect(await registry.verifyUrl(url)).toBe('invalid');
});
