// What the runner needs to record tests inside Jest's own process.
export {activate, activeSession} from './recording/session';
export {openOwnSession} from './standalone/own-session';
export {takeAnswer} from './waiting/asking';
export {runJob} from './worker/run-job';
