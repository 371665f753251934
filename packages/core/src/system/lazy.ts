/**
 * Puts off loading a module until it is needed, to keep start-up light. Write the name twice:
 * `lazy<typeof import('./x')>(require, './x')`.
 */
export function lazy<Module>(load: NodeJS.Require, name: string): () => Module {
  return () => load(name) as Module;
}
