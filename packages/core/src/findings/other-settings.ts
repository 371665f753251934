// What failed here has passed in a stored run of the same code, under other settings.
import {oneLine} from '../text/plain';
import {type Fields, fieldsOf, isSameTitle, kindOf, nameOfTest} from './kind';

/** What a run stores of its machine and its command line. */
export const settingsFields = fieldsOf(z => ({
  timeZone: z.string(),
  locale: z.string(),
  node: z.string(),
  platform: z.string(),
  cores: z.number(),
  workers: z.number(),
  seed: z.number(),
  /** The variable CI was set. */
  ci: z.boolean(),
}));

export type Settings = Fields<typeof settingsFields>;

const WORDS: {[Name in keyof Settings]: (value: Settings[Name]) => string} = {
  timeZone: zone => `TZ=${zone}`,
  locale: locale => `LC_ALL=${posixLocale(locale)}`,
  node: version => `Node ${version}`,
  platform: platform => platform,
  cores: count => `${count} ${count === 1 ? 'core' : 'cores'}`,
  workers: count => `--maxWorkers=${count}`,
  seed: seed => `--seed=${seed}`,
  ci: isSet => (isSet ? 'CI=true' : 'CI unset'),
};

export const posixLocale = (locale: string): string => `${locale.replace('-', '_')}.UTF-8`;

export const differences = (a: Settings, b: Settings): Array<keyof Settings> =>
  (Object.keys(WORDS) as Array<keyof Settings>).filter(name => a[name] !== b[name]);

/** Such as `TZ=UTC, CI=true`. */
export const describeSettings = (settings: Settings, names: ReadonlyArray<keyof Settings>): string =>
  names.map(name => WORDS[name](settings[name] as never)).join(', ');

const fields = fieldsOf(z => ({
  /** Empty for a failure of the file. */
  titlePath: z.array(z.string()),
  passedAt: z.string(),
  passedUnder: z.object(settingsFields(z)),
  failedUnder: z.object(settingsFields(z)),
}));

export const otherSettings = kindOf(fields, {
  title: 'other settings',
  levels: ['warn', 'off'],
  subject: ({titlePath}) => `${nameOfTest(titlePath)} failed`,
  describe({passedAt, passedUnder, failedUnder}) {
    const names = differences(passedUnder, failedUnder);
    return oneLine(
      `It passed under ${describeSettings(passedUnder, names)} (${passedAt.slice(0, 16).replace('T', ' ')} UTC), with the same source files. This run has ${describeSettings(failedUnder, names)}.`,
    );
  },
  shown: {
    explains: (note, titlePath) => isSameTitle(note.titlePath, titlePath),
    keyOf: ({titlePath}) => titlePath,
    isOnePerFailure: true,
  },
});
