// Load Pyodide and the book's library from this site, and hand each request to practice/browser/runner.py.
const address = (name) => new URL(`../python/${name}`, import.meta.url).href;
const tell = (kind, text, more = {}) => postMessage({ kind, text, ...more });

async function download(name) {
  const response = await fetch(address(name));
  if (!response.ok) throw new Error(`${name} could not be loaded (HTTP ${response.status})`);
  return response.arrayBuffer();
}

// Python's import statement cannot wait for a promise. A worker, unlike a page, may block on a request.
function downloadNow(name) {
  const request = new XMLHttpRequest();
  request.open("GET", address(name), false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`${name} could not be loaded (HTTP ${request.status})`);
  return new Uint8Array(request.response);
}

// Pyodide fetches its interpreter by name, and the site has it only in gzip's format.
const plainFetch = self.fetch;
self.fetch = async (resource, options) => {
  if (String(resource) !== address("pyodide.asm.wasm")) return plainFetch(resource, options);
  const unpacked = new Blob([await interpreter]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked, { headers: { "Content-Type": "application/wasm" } });
};
let interpreter;

async function start() {
  tell("progress", "Loading Python, once for this page…", { step: 0 });
  const { loadPyodide } = await import(address("pyodide.mjs"));
  interpreter = download("pyodide.asm.wasm.packed");
  // Pyodide would wait for ever for a file that fails to arrive, so we wait for the interpreter ourselves too.
  const [, pyodide, ...archives] = await Promise.all([
    interpreter,
    loadPyodide({ indexURL: address(""), packageBaseUrl: address("") }),
    ...["numpy.zip", "tqdm.zip", "astrolib.zip"].map(download),
  ]);
  tell("progress", "Unpacking numpy and astrolib…", { step: 1 });
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const archive of archives) pyodide.unpackArchive(archive, "zip", { extractDir });

  tell("progress", "Starting numpy and astrolib…", { step: 2 });
  const announce = (text) => (text ? tell("progress", text, { step: 3 }) : tell("progress", "Running…"));
  pyodide.pyimport("astrobook.practice.browser.start").start(downloadNow, announce);
  return pyodide.pyimport("astrobook.practice.browser.runner");
}

let runner;
const pages = new Map();
const downloadPage = async (name) => new TextDecoder().decode(await download(`pages/${name}.json`));

onmessage = async ({ data: { page, label, code, check } }) => {
  try {
    runner ??= await start();
    if (!pages.has(page)) pages.set(page, await downloadPage(page));
    tell("progress", "Running…");
    const show = (text, latex) => tell(latex ? "formula" : "text", text, { latex });
    const outcome = JSON.parse(runner.run(pages.get(page), label, code, check, show));
    tell("finished", "", { outcome });
  } catch (error) {
    tell("failed", String(error.message ?? error).trim().split("\n").at(-1).slice(0, 200));
  }
};
