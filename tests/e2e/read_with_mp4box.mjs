// Prints what the npm package mp4box finds in a file, as JSON.
// Usage: node read_with_mp4box.mjs PACKAGE_ENTRY FILE
import {createHash} from 'node:crypto';
import {readFileSync} from 'node:fs';

const [entry, path] = process.argv.slice(2);
const mp4box = await import(entry);
const found = {errors: [], warnings: [], tracks: {}};
console.error = (_time, ...words) => found.errors.push(words.join(' '));

// It has no parser for the boxes that tagging writes. When asked for warnings,
// it notes each, and any second box of one type.
const aboutTags = /(Unknown box type: '|Box of type )(ludt|linf|chnl|dmix|ud[ci]2|drci)/;
console.warn = (_time, ...words) => {
  if (!aboutTags.test(words.join(' '))) found.warnings.push(words.join(' '));
};
mp4box.Log.setLogLevel(mp4box.Log.warn);

const file = mp4box.createFile(true);
const hashes = {};
file.onError = (...words) => found.errors.push(words.join(' '));
file.onReady = (info) => {
  for (const track of info.tracks) {
    found.tracks[track.id] = {codec: track.codec, samples: 0};
    hashes[track.id] = createHash('sha256');
    file.setExtractionOptions(track.id, null, {nbSamples: 1});
  }
  file.start();
};
file.onSamples = (id, _, samples) => {
  found.tracks[id].samples += samples.length;
  for (const sample of samples) hashes[id].update(sample.data);
};
const bytes = new Uint8Array(readFileSync(path));
file.appendBuffer(mp4box.MP4BoxBuffer.fromArrayBuffer(bytes.buffer, 0));
file.flush();
for (const id in hashes) found.tracks[id].hash = hashes[id].digest('hex');
console.log(JSON.stringify(found));
