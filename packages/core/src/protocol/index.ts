// What crosses between processes.
export {type Bridge, type BridgeName, type FixtureReply, offerBridge} from './bridge';
export {fromGraph} from './from-graph';
export {type Graph, hasClass, liveParts, type LiveValue, THROWN_BYTES, toGraph} from './graph';
export {carriable, stringify} from './json';
export {lineSplitter} from './lines';
export {
  type Answer,
  type Answers,
  type Boot,
  type CaseNews,
  type Claim,
  type Configs,
  EMPTY_SHARDS_VARIABLE,
  EXPERIMENT_VARIABLE,
  FD,
  HUSH,
  JOB_VARIABLE,
  type JobReply,
  type JobRequest,
  type JobSpec,
  type Likeness,
  type News,
  type Order,
  type OwnNames,
  PARTITION_VARIABLE,
  type Question,
  type Reach,
  type SerializedError,
  type SharedState,
  SUPERVISOR_VARIABLE,
  type WarmUp,
  type Whereabouts,
  type WorkerMessage,
  type WorkerSetup,
} from './messages';
export {type Plan, type StandIn, WHOLE_FILE} from './plan';
export {applyChanges, changesBetween, Variables, WORKER_VARIABLES} from './variables';
