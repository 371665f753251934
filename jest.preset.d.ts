declare const preset: {runner: string; testEnvironment: string; testRunner: string};
export = preset;
