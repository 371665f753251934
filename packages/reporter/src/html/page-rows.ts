import type {Page, PageFinding, PageTest, Row} from './page-data';

/** Runs in the browser: a row for each test, with its filters and its findings. */
export function pageRows({files, findings = []}: Page): Row[] {
  const kindsOf = ({entry, status, crash, cutOff, tries}: PageTest): string[] => {
    if (entry) return entry === 'file not started' ? [entry] : ['failed', entry];
    if (status === 'failed') return cutOff ? [status, 'cut off'] : crash ? [status, 'crashed'] : [status];
    return status === 'passed' && (crash || tries) ? [status, 'flaky'] : [status];
  };
  const byTest = new Map<string, PageFinding[]>();
  for (const finding of findings)
    for (const {file, project, name} of finding.about ?? []) {
      const key = [file, project, name].join('\0');
      byTest.set(key, [...(byTest.get(key) ?? []), finding]);
    }
  return files.flatMap(file => {
    const counts = new Map<string, number>();
    return file.tests.map((test): Row => {
      const title = test.path.join(' › ');
      const number = (counts.get(title) ?? 0) + 1;
      counts.set(title, number);
      const found = byTest.get([file.file, file.project, test.path.join(' ')].join('\0')) ?? [];
      return {file, test, number, kinds: kindsOf(test), findings: found};
    });
  });
}
