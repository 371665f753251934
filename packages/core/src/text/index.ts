// Text that is safe to print, notices and errors.
export {bareMessageOf, messageOf, stackOf, UserError} from './errors';
export {notice, noticeOnce} from './notice';
export {clip, duration, lastLines, oneLine, plain, plural, relativePath} from './plain';
