// Checking what users wrote. This loads zod, so load it lazily.
export {nearest} from './nearest';
export {checkOptions} from './options-schema';
