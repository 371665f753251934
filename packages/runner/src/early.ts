// The preset loads this while Jest reads its config.
import {startSpareEarly} from './workers/spare';

startSpareEarly();
