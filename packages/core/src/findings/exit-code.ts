// Code that set the exit status. It matters only where that becomes Jest's own, and so is told as the run's failure.
import {oneLine} from '../text/plain';
import {makerFields, whenOf} from './handles';
import {kindOf} from './kind';

export const exitCode = kindOf(makerFields, {
  title: 'exit code',
  levels: ['warn', 'off'],
  describe: finding =>
    oneLine(
      `${finding.package ?? finding.file} set process.exitCode${finding.place ? `, at ${finding.place}` : ''}${whenOf(finding, ', ')}${finding.package && !finding.place?.startsWith(`${finding.file}:`) ? ` in ${finding.file}` : ''}`,
    ),
  shown: {asReason: true},
});
