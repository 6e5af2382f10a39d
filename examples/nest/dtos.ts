import { ApiProperty } from '@nestjs/swagger';
import { Post } from './entities.js';

export class PostInput {
  @ApiProperty({ type: String })
  title!: string;
}

export class PostList {
  @ApiProperty({ type: [Post] })
  items!: Post[];

  @ApiProperty({ type: 'integer' })
  page!: number;

  @ApiProperty({ type: 'integer' })
  size!: number;

  @ApiProperty({ type: 'integer' })
  total!: number;
}
