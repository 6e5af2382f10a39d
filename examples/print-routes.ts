import type { Registry } from 'relway';

export function printRoutes(registry: Registry): void {
  const routes = registry.routes();
  const width = Math.max(...routes.map(({ name }) => name.length));
  for (const { name, methods, template } of routes) {
    console.log(`${name.padEnd(width)}  ${methods.join(',').padEnd(20)}  ${template}`);
  }
}
