// The preset loads this while Jest reads its config.
import {expectRun} from './run/early-run';
import {startSpareEarly} from './workers/spare';

startSpareEarly();
expectRun();
