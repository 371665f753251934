// An error in work that outlived its file. At the level 'fail' it is a crash, and so no finding.
import {clip, oneLine} from '../text/plain';
import {makerFields, whenOf} from './handles';
import {fieldsOf, kindOf} from './kind';

export const lateError = kindOf(
  fieldsOf(z => ({...makerFields(z), message: z.string()})),
  {
    title: 'late error',
    levels: ['fail', 'off', 'warn'],
    describe: finding =>
      oneLine(
        `after its end, ${clip(finding.message, 300)}${finding.place ? `, at ${finding.place}` : ''}${whenOf(finding, ', in work started ')}`,
      ),
    shown: {heading: () => 'warning: these files threw an error when no test was running:'},
  },
);
