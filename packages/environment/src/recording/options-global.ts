import type {Config} from '@jest/types';

/** jest-environment-node makes a global of every environment option, ours included. One of the user's own stays. */
export function removeOptionsGlobal(sandbox: object, {testEnvironmentOptions}: Config.ProjectConfig): void {
  const ours = testEnvironmentOptions.abort;
  if (ours !== undefined && Object.getOwnPropertyDescriptor(sandbox, 'abort')?.value === ours)
    Reflect.deleteProperty(sandbox, 'abort');
}
