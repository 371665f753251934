// The preset loads this while Jest reads its config.
import {expectRun, startSpareEarly} from '#runner';

startSpareEarly();
expectRun();
