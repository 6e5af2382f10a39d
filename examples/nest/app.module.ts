import { ClassSerializerInterceptor, Module } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RelwayModule } from 'relway/nest';
import { PostsController, UsersController } from './controllers.js';
import { Post, User } from './entities.js';
import { RolesGuard, SignInGuard } from './guards.js';

const url = process.env.DATABASE_URL;

/** The prefix keeps `synchronize` away from the other tables of a PostgreSQL database. */
const database = url
  ? ({ type: 'postgres', url, entityPrefix: 'nest_example_' } as const)
  : ({ type: 'better-sqlite3', database: ':memory:' } as const);

@Module({
  imports: [
    TypeOrmModule.forRoot({ ...database, entities: [Post, User], synchronize: true }),
    TypeOrmModule.forFeature([Post, User]),
    RelwayModule.forRoot({ guards: { follow: [SignInGuard, RolesGuard] }, showMethods: true }),
  ],
  controllers: [PostsController, UsersController],
  providers: [
    { provide: APP_GUARD, useClass: SignInGuard },
    { provide: APP_GUARD, useClass: RolesGuard },
    { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
  ],
})
export class AppModule {}
