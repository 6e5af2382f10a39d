import {
  BadRequestException,
  Body,
  ConflictException,
  Controller,
  DefaultValuePipe,
  Get,
  HttpCode,
  Post as HttpPost,
  NotFoundException,
  Param,
  ParseIntPipe,
  Query,
  Req,
  UnauthorizedException,
} from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { halLinks, pageLinks } from 'relway';
import { LinkRoute, RouteEntity } from 'relway/nest';
import type { Repository } from 'typeorm';
import { Post, User } from './entities.js';
import type { SignedInRequest } from './sign-in.js';

const PAGE_SIZE = 2;

function found<Entity>(entity: Entity | null): Entity {
  if (!entity) throw new NotFoundException();
  return entity;
}

@Controller('posts')
export class PostsController {
  constructor(@InjectRepository(Post) private readonly posts: Repository<Post>) {}

  @Get()
  async list(@Req() request: SignedInRequest, @Query('page', new DefaultValuePipe(1), ParseIntPipe) page: number) {
    if (page < 1 || page > 1e6) throw new BadRequestException('"page" must be from 1 to 1000000.');
    const [items, total] = await this.posts.findAndCount({
      order: { id: 'ASC' },
      skip: (page - 1) * PAGE_SIZE,
      take: PAGE_SIZE,
    });
    return { items, total, _links: halLinks(pageLinks(request.originalUrl, { page, size: PAGE_SIZE, total })) };
  }

  @Get(':id')
  async one(@Param('id', ParseIntPipe) id: number) {
    return found(await this.posts.findOneBy({ id }));
  }

  @HttpPost()
  create(@Req() { user }: SignedInRequest, @Body('title') title: unknown) {
    if (!user) throw new UnauthorizedException();
    if (typeof title !== 'string') throw new BadRequestException('"title" must be text.');
    return this.posts.save(this.posts.create({ title, author: user }));
  }

  /** The path, the method, the access check and the state all come from the link. */
  @LinkRoute(Post, 'publish')
  @HttpCode(200)
  async publish(@RouteEntity() post: Post) {
    // Another process may have published it since the check, so the write names the state that it needs.
    const { affected } = await this.posts.update({ id: post.id, status: 'draft' }, { status: 'published' });
    if (affected === 0) throw new ConflictException('The post is no longer a draft.');
    return this.posts.merge(post, { status: 'published' });
  }
}

@Controller('users')
export class UsersController {
  constructor(@InjectRepository(User) private readonly users: Repository<User>) {}

  @Get(':id')
  async one(@Param('id', ParseIntPipe) id: number) {
    return found(await this.users.findOneBy({ id }));
  }
}
