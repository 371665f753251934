// From a death to a crash: why it ended, and what is blamed.
export {attribute} from './blame';
export {isNativeFault} from './clues';
export {type Captured, type Evidence, lastRecord, markerWithoutTest} from './evidence';
export {type Death, explainDeath, heapReportPids} from './explain-death';
export {originalPosition} from './source-position';
export {codeOf, isSameDeath} from './cause-code';
export {IMPORT, isPhase, type Target, targetOf} from './target';
export {blamingLead} from './leads';
