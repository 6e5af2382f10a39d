declare module 'uri-templates' {
  export default function uriTemplate(template: string): {
    fill(lookUp: (name: string) => unknown): string;
    fromUri(uri: string, options: { strict: boolean }): Record<string, unknown> | undefined;
  };
}
