// Runs a script on MicroPython's 32-bit WebAssembly build.
// Usage: node run_wasm.mjs MICROPYTHON_MJS SCRIPT FOLDER...   (the folders go on sys.path)
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [interpreter, script, ...folders] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(interpreter));
const micropython = await loadMicroPython({ heapsize: 4 << 20, stdout: console.log });

function copy(from, to) {
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), `${to}/${entry.name}`];
    if (entry.isDirectory()) {
      micropython.FS.mkdir(target);
      copy(source, target);
    } else if (/\.m?py$/.test(entry.name)) {
      micropython.FS.writeFile(target, readFileSync(source));
    }
  }
}

folders.forEach((folder, index) => {
  micropython.FS.mkdir(`/path${index}`);
  copy(folder, `/path${index}`);
  micropython.runPython(`import sys; sys.path.append("/path${index}")`);
});
// This build has no asyncio.run, so a script's `async def main` is awaited here.
const source = readFileSync(script, "utf8");
await micropython.runPythonAsync(`${source}\nif "main" in globals():\n    await main()\n`);
