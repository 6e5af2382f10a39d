import { Bundle, EntityType, Field, Link, LinkTo } from 'relway';
import type { ControllerContext } from 'relway/http';
import Sqids from 'sqids';
import { z } from 'zod';
import { type Address, orderForm } from './forms.js';

const sqids = new Sqids({ minLength: 6 });

/** Orders count up in storage, and URLs show a Sqid. */
const orderNumber = {
  storedAs: 'integer' as const,
  format: (id: number) => sqids.encode([id]),
  parse: (text: string) => sqids.decode(text)[0],
};

/** The field `shop` fills {shop} in the host, so each entity is served on its own shop's host alone. */
class InShop {
  @Field({ type: 'string', hidden: true }) shop!: string;
}

@EntityType({
  id: 'product',
  label: 'Product',
  idType: 'integer',
  keys: { label: 'name', bundle: 'kind' },
  bundles: ['goods', 'tea'],
  translations: () => ['en', 'fr'],
})
@Link('canonical', '/products/{product}-{slug}', { decorative: ['slug'] })
@Link('canonical', '/produits/{product}-{slug}', { language: 'fr' })
@Link('collection', '/products', { title: 'Products' })
@Link('collection', '/produits', { language: 'fr', title: 'Produits' })
@Link('create-form', '/products/add/{bundle}')
@Link('edit-form', '/products/{product}/edit')
export class Product extends InShop {
  id!: number;
  kind!: string;
  @Field({ type: 'string', required: true }) name!: string;
  @Field({ type: 'string', required: true }) slug!: string;
  @Field({
    type: 'integer',
    label: 'Price in cents',
    required: true,
    schema: z.number().min(0, 'Price must not be negative.'),
  })
  price!: number;
}

/** Storage gives this class for the products whose kind is "tea", and only they have its fields. */
@Bundle('tea')
export class Tea extends Product {
  @Field({ type: 'date' }) harvested?: string;
  @Field({
    type: 'integer',
    label: 'Minutes to steep',
    required: true,
    schema: z.number().min(1, 'Minutes must be at least 1.'),
  })
  minutes = 3;
}

/** The link's `when` has been checked. With `expected`, a process that has lost a race since then answers 409. */
const moveTo =
  (status: Order['status']) =>
  ({ entity, registry }: ControllerContext<Order>) =>
    registry.storage('order').save({ ...entity, status }, { expected: entity as object as Record<string, unknown> });

@EntityType({
  id: 'order',
  label: 'Order',
  idType: orderNumber,
  handlers: {
    'controller.cancel': moveTo('cancelled'),
    'controller.ship': moveTo('shipped'),
    'form.default': orderForm,
  },
})
@Link('canonical', '/orders/{order}')
@Link('collection', '/orders', { title: 'Orders' })
@Link('create-form', '/orders/add')
@Link('edit-form', '/orders/{order}/edit')
@LinkTo('lines', 'line', { by: 'order' })
@Link('cancel', '/orders/{order}/cancel', { methods: ['POST'], when: { status: 'pending' } })
@Link('ship', '/orders/{order}/ship', { methods: ['POST'], when: { status: 'pending' } })
export class Order extends InShop {
  id!: number;
  @Field({ type: 'string', required: true }) customer!: string;
  @Field({ type: 'json', label: 'Shipping address' }) shipping?: Address;
  @Field({ type: 'json', label: 'Billing address' }) billing?: Address;
  @Field({
    type: 'string',
    readOnly: true,
    options: { pending: 'Pending', shipped: 'Shipped', cancelled: 'Cancelled' },
  })
  status: 'pending' | 'shipped' | 'cancelled' = 'pending';
}

@EntityType({
  id: 'line',
  label: 'Order line',
  keys: { id: ['order', 'productId'], label: 'productId' },
  idType: [orderNumber, 'integer'],
})
@Link('canonical', '/orders/{order}/lines/{productId}')
@Link('collection', '/orders/{order}/lines', { title: 'Lines' })
@Link('create-form', '/orders/{order}/lines/add')
@Link('edit-form', '/orders/{order}/lines/{productId}/edit')
@Link('delete-form', '/orders/{order}/lines/{productId}/delete')
@LinkTo('up', 'order', { via: 'order', title: 'Order' })
export class OrderLine extends InShop {
  order!: number;
  @Field({ type: 'reference', target: 'product', rel: 'product', required: true }) productId!: number;
  @Field({ type: 'integer', required: true, schema: z.number().min(1, 'Quantity must be at least 1.') }) quantity = 1;
}
