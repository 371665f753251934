/** Marks a module that is loaded only when needed, because loading it takes 10 ms or more. */
export const lazy = <Module>(load: () => Module): (() => Module) => load;
