// `node unstc.mjs MODULE` acts as `unstc - -`, with the module that lib.rs builds.
import { readFileSync, writeFileSync } from "node:fs";

const input = readFileSync(0);
const view = (start, length) => new Uint8Array(instance.exports.memory.buffer, start, length);
const host = {
  input_length: () => input.length,
  read_input: (to) => view(to, input.length).set(input),
  write: (descriptor, start, length) => writeFileSync(descriptor, view(start, length)),
};
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host });
process.exitCode = instance.exports.unstc();
