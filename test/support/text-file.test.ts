import { expect } from 'chai';
import { readJson, readText } from '../../src/support/text-file.js';
import { saved } from '../helpers/saved.js';

describe('text files', () => {
  const text = 'µs\nline 2\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const forms = {
    'a byte-order mark': `\ufeff${text}`,
    CRLF: text.replaceAll('\n', '\r\n'),
    'CR alone': text.replaceAll('\n', '\r'),
    'UTF-16': utf16,
    'big-endian UTF-16': Buffer.from(utf16).swap16(),
    'UTF-16 with no mark': utf16.subarray(2),
    'Latin-1': Buffer.from(text, 'latin1'),
    'a final Ctrl-Z': `${text}\x1a`,
  };
  for (const [form, bytes] of Object.entries(forms)) {
    it(`reads ${form}`, () => expect(readText(saved('a.txt', bytes))).to.equal(text));
  }

  it('names a file that is not there', () => {
    expect(() => readText('/no/such.json')).to.throw('cannot read /no/such.json: no such file');
  });

  it('allows comments and trailing commas in JSON', () => {
    const json = '// mine\n{\n\u00a0\u00a0"a": [1, 2,], /* b */ "url": "http://x",\n}';
    expect(readJson(saved('a.json', json))).to.deep.equal({ a: [1, 2], url: 'http://x' });
  });

  const faults = {
    '{\n"a": 1\n"b": 2}': 'a.json:3: not valid JSON at ""b"": a comma is missing',
    '{\n"a": 0x10}': 'a.json:2: not valid JSON',
    '{“a”: 1}': 'plain double quotes',
    '{"a": "C:\\my"}': 'write a backslash as \\\\',
    '{"a": 1,\n\n"a": 2}': 'a.json:3: "a" is given twice',
    '{"a": [1': 'a closing ] is missing',
    ' \n': 'a.json is empty',
    ['['.repeat(20_000)]: 'nested more than 100 deep',
  };
  for (const [json, message] of Object.entries(faults)) {
    it(`says "${message}"`, () => expect(() => readJson(saved('a.json', json))).to.throw(message));
  }
});
