/** Puts off loading a module until it is needed, to keep start-up light. `Module` is `typeof import` of the same name. */
export function lazy<Module>(load: NodeJS.Require, name: string): () => Module {
  return () => load(name) as Module;
}
