declare const preset: {runner: string; testEnvironment: string; testRunner: string; testSequencer: string};
export = preset;
