import type {Crash, JournalRecord, Marker, RecordOf} from '../formats/schemas';
import type {Death} from './explain-death';

export interface Captured {
  text: string;
  cut: boolean;
}

export interface Evidence {
  marker: Marker;
  /** The journal of the job the marker belongs to. */
  records: readonly JournalRecord[];
  death: Death;
  at: Date;
  stdout?: Captured;
  stderr?: Captured;
  /** The file that holds what Node printed as it died. */
  dump?: string;
  earlierFiles?: Crash['earlierFiles'];
  lastMemory?: Crash['lastMemory'];
  endedProcesses?: Crash['endedProcesses'];
}

export function lastRecord<Type extends JournalRecord['type']>(
  records: readonly JournalRecord[],
  type: Type,
): RecordOf<Type> | undefined {
  return records.findLast((record): record is RecordOf<Type> => record.type === type);
}

/** A substitute for a marker that was never written, or cannot be read. */
export function markerWithoutTest(
  facts: Pick<Marker, 'runId' | 'file' | 'project' | 'job' | 'phase' | 'startedAt' | 'pid' | 'workerId'>,
): Marker {
  return {
    version: 1,
    status: 'running',
    test: null,
    titlePath: [],
    running: [],
    gpuId: null,
    step: 0,
    timeout: 0,
    ...facts,
  };
}
