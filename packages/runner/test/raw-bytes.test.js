const {isUtf8} = require('node:buffer');
const {Writable} = require('node:stream');
const fc = require('fast-check');
const {ExactDecoder, writeExactly} = require('../src/internals/raw-bytes');

const SEEDED = {seed: 1, numRuns: 2000};
const text = fc.string({unit: 'binary', maxLength: 4}).map(value => Buffer.from(value));
/** The bytes at which UTF-8's rules change. */
const EDGES = [
  0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xff,
];
const edges = fc.array(fc.constantFrom(...EDGES), {maxLength: 5}).map(bytes => Buffer.from(bytes));
const joined = part => fc.array(part).map(parts => Buffer.concat(parts));
const cuts = fc.array(fc.integer({min: 1, max: 6}), {maxLength: 30, size: 'max'});

function decoded(bytes, lengths) {
  const decoder = new ExactDecoder();
  let at = 0;
  const chunks = [...lengths, Infinity].map(length => bytes.subarray(at, (at += length)));
  return [...chunks.map(chunk => decoder.write(chunk)), decoder.end()];
}

test('any bytes, cut anywhere, come out as they went in, though a reporter holds them as one string', () => {
  fc.assert(
    fc.property(joined(fc.oneof(text, edges)), cuts, (bytes, lengths) => {
      const written = [];
      const target = new Writable({write: (chunk, _, done) => done(void written.push(chunk))});
      let held = '';
      target.write = chunk => (held += String(chunk));
      for (const part of decoded(bytes, lengths)) writeExactly(target, part);
      Writable.prototype.write.call(target, held);

      expect(Buffer.concat(written).toString('hex')).toBe(bytes.toString('hex'));
    }),
    SEEDED,
  );
});

test('text, cut anywhere, is passed on as that text', () => {
  fc.assert(
    fc.property(joined(fc.oneof(text, edges.filter(isUtf8))), cuts, (bytes, lengths) => {
      expect(decoded(bytes, lengths).join('')).toBe(bytes.toString());
    }),
    SEEDED,
  );
});
