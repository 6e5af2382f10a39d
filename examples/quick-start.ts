import { createRegistry, EntityType, halLinks, Link, linkHeader } from 'relway';

@EntityType({ id: 'post', idType: 'integer' })
@Link('canonical', '/posts/{post}')
@Link('edit-form', '/posts/{post}/edit')
class Post {
  id = 7;
}

const registry = createRegistry({ entityTypes: [Post] });
const post = new Post();

console.log(registry.url(post, 'edit-form')); // /posts/7/edit
console.log(registry.match('/posts/7/edit')?.route.name); // entity.post.edit_form
console.log(linkHeader(registry.links(post))); // </posts/7>; rel="canonical", </posts/7/edit>; rel="edit-form"
console.log(JSON.stringify(halLinks(registry.links(post)).self)); // {"href":"/posts/7"}
