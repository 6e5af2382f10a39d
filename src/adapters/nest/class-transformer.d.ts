// class-transformer has no types at these paths.
declare module 'class-transformer/cjs/TransformOperationExecutor.js' {
  export const TransformOperationExecutor: { prototype: object };
}

declare module 'class-transformer/cjs/storage.js' {
  export const defaultMetadataStorage: {
    getExposedMetadatas(Class: unknown): { propertyName: string; options?: { name?: string } }[];
  };
}
