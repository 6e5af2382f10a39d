// Start examples/nest/main.ts, then: npx vite examples/react
import { defineConfig } from 'vite';

/** The one URL that the page is given. It learns all others from links. */
const start = new URL(process.env.START_URL ?? 'http://127.0.0.1:3000/api/v1/posts');

export default defineConfig({
  define: { START_URL: JSON.stringify(start.pathname + start.search) },
  // The page and the API share an origin, so the API needs no CORS.
  server: { proxy: { [`/${start.pathname.split('/')[1]}/`]: start.origin } },
});
