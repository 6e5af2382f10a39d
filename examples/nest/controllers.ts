import {
  BadRequestException,
  Body,
  ConflictException,
  Controller,
  Delete,
  ForbiddenException,
  Get,
  HttpCode,
  Post as HttpPost,
  NotFoundException,
  Param,
  Patch,
  type PipeTransform,
  Query,
  Req,
} from '@nestjs/common';
import { ApiBody, ApiCreatedResponse, ApiOkResponse, ApiParam, ApiQuery } from '@nestjs/swagger';
import { InjectRepository } from '@nestjs/typeorm';
import { LinkOf, Presents } from 'relway/nest';
import type { Repository } from 'typeorm';
import { PostInput, PostList } from './dtos.js';
import { mayEdit, Post, User } from './entities.js';
import { Roles, type SignedInRequest } from './guards.js';

const upTo = (most: number, byDefault?: number): PipeTransform => ({
  transform(value: unknown = byDefault, { data }) {
    if (/^[1-9]\d*$/.test(String(value)) && Number(value) <= most) return Number(value);
    throw new BadRequestException(`"${data}" must be a whole number from 1 to ${most}.`);
  },
});

const text: PipeTransform = {
  transform(value: unknown, { data }) {
    if (typeof value === 'string' && value.trim() !== '' && !value.includes('\0')) return value;
    throw new BadRequestException(`"${data}" must be text that is not empty.`);
  },
};

const Id = () => Param('id', upTo(2 ** 31 - 1));

// tsx emits no decorator metadata, so Swagger is told of each parameter.
const ApiId = () => ApiParam({ name: 'id', type: 'integer' });

function found<Entity>(entity: Entity | null): Entity {
  if (!entity) throw new NotFoundException();
  return entity;
}

@Controller('posts')
export class PostsController {
  constructor(@InjectRepository(Post) private readonly posts: Repository<Post>) {}

  @ApiQuery({ name: 'page', type: 'integer', required: false })
  @ApiQuery({ name: 'size', type: 'integer', required: false })
  @ApiOkResponse({ type: PostList })
  @Get()
  @LinkOf(Post, 'collection')
  @Presents(Post, { listRels: ['create'], page: ({ page, size, total }: PostList) => ({ page, size, total }) })
  async list(@Query('page', upTo(1e6, 1)) page: number, @Query('size', upTo(50, 5)) size: number): Promise<PostList> {
    const [items, total] = await this.posts.findAndCount({ order: { id: 'ASC' }, skip: (page - 1) * size, take: size });
    return { items, page, size, total };
  }

  @ApiBody({ type: PostInput })
  @ApiCreatedResponse({ type: Post })
  @HttpPost()
  @Roles(['editor', 'writer'])
  @LinkOf(Post, 'create')
  create(@Req() { user }: SignedInRequest, @Body('title', text) title: string) {
    return this.posts.save(this.posts.create({ title, author: user }));
  }

  @ApiId()
  @ApiOkResponse({ type: Post })
  @Get(':id')
  @LinkOf(Post, 'canonical')
  async one(@Id() id: number) {
    return found(await this.posts.findOneBy({ id }));
  }

  @ApiId()
  @ApiBody({ type: PostInput })
  @ApiOkResponse({ type: Post })
  @Patch(':id')
  @Roles(['editor', 'writer'])
  @LinkOf(Post, 'edit')
  async update(@Req() { user }: SignedInRequest, @Id() id: number, @Body('title', text) title: string) {
    if (!mayEdit(user, await this.one(id))) throw new ForbiddenException();
    await this.posts.update({ id }, { title });
    return this.one(id);
  }

  @ApiId()
  @HttpCode(204)
  @Delete(':id')
  @Roles(['editor'])
  @LinkOf(Post, 'delete')
  async remove(@Id() id: number) {
    await this.posts.remove(await this.one(id));
  }

  @ApiId()
  @ApiOkResponse({ type: Post })
  @HttpCode(200)
  @HttpPost(':id/publish')
  @Roles(['editor'])
  @LinkOf(Post, 'publish', { when: { status: 'draft' } })
  async publish(@Id() id: number) {
    // Another process may be publishing it too, so the write names the state that it needs.
    const { affected } = await this.posts.update({ id, status: 'draft' }, { status: 'published' });
    const post = await this.one(id);
    if (affected === 0) throw new ConflictException('The post is no longer a draft.');
    return post;
  }
}

@Controller('users')
export class UsersController {
  constructor(@InjectRepository(User) private readonly users: Repository<User>) {}

  @ApiId()
  @ApiOkResponse({ type: User })
  @Get(':id')
  @LinkOf(User, 'canonical')
  async one(@Id() id: number) {
    return found(await this.users.findOneBy({ id }));
  }
}
