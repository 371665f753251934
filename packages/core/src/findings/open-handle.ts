// What keeps a worker from exiting, or still runs after its file has ended.
import {describeHandle, handleFields} from './handles';
import {kindOf} from './kind';

export const openHandle = kindOf(handleFields, {
  title: 'open handle',
  levels: ['warn', 'off', 'fail'],
  describe: describeHandle,
  shown: {heading: () => 'These files left work running:'},
});
