// The words of a failure.
export {describeActivity} from './activity';
export {crashMessage} from './crash-message';
export {megabytes} from './memory-rows';
export {jestCommand, rerunCommand} from './rerun-command';
export {describeStack, framesOf, innermostOwn, showsFrames} from './stacks';
