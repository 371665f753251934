const {markerSchema} = require('../src/formats/schemas');
const {lastJob} = require('../src/formats/journal');
const {parseStored} = require('../src/formats/parse');
const {marker} = require('./support/samples');

const job = id => ({
  type: 'job',
  job: id,
  file: 'a.test.js',
  project: '',
  mode: 'first',
  serial: false,
  at: '',
  memory: {heap: 1, rss: 2},
});
const error = message => ({type: 'error', message});
const lines = (...records) => records.map(record => `${JSON.stringify(record)}\n`).join('');

describe('a journal', () => {
  test("gives only its last job's records, even if one of them quotes a job", () => {
    const quoting = error(`\n${lines(job('c'))}`);
    expect(lastJob(lines(job('a'), error('old'), job('b'), quoting))).toEqual({
      records: [job('b'), quoting],
      damaged: false,
    });
  });

  test('cut at any point gives the whole records before the cut, and is not damaged', () => {
    const records = [job('a'), error('one'), error('two')];
    const text = lines(...records);
    for (let length = 0; length < text.length; length++) {
      const whole = text.slice(0, length + 1).split('\n').length - 1;
      expect(lastJob(text.slice(0, length))).toEqual({records: records.slice(0, whole), damaged: false});
    }
  });

  test.each(['{"type":"res', '\0\0\0', 'null', '{"type":"result"}'])('reads on past the line %j', line => {
    expect(lastJob(`${lines(job('a'))}${line}\n${lines(error('kept'))}`)).toEqual({
      records: [job('a'), error('kept')],
      damaged: true,
    });
  });
});

describe('a stored value', () => {
  const parse = fields => parseStored(JSON.stringify(marker(fields)), markerSchema);

  test('is read despite padding and unknown fields', () => {
    expect(parseStored(`${JSON.stringify(marker({extra: 1}))}   `, markerSchema)).toEqual({value: marker()});
  });

  test('that is torn or wrong says why', () => {
    expect(parseStored('{"version":1,', markerSchema)).toEqual({
      problem: 'it is not complete JSON',
      newer: false,
    });
    expect(parse({pid: 'one'})).toEqual({problem: expect.stringMatching(/^pid: /), newer: false});
  });

  test('from a newer version asks for an upgrade', () => {
    expect(parse({version: 2})).toEqual({problem: expect.stringMatching(/version 2.*Upgrade/), newer: true});
  });
});
