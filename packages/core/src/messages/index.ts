// The words of a failure.
export {describeActivity} from './activity';
export {crashMessage, showsFrames} from './crash-message';
export {megabytes} from './memory-rows';
export {jestCommand, shellCommand} from './rerun-command';
