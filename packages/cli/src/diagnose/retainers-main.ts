// The process that reads a heap snapshot. It has a heap limit of its own, since the snapshot is as large as the run's.
import {readText} from '#core/formats';
import {SANDBOX_MARK} from '#core/protocol';
import {type HeapSnapshot, retainingChain} from './retainers';

const snapshot = JSON.parse(readText(process.argv[2] ?? '').text) as HeapSnapshot;
process.stdout.write(JSON.stringify(retainingChain(snapshot, SANDBOX_MARK)));
