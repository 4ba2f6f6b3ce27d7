// The page's one Python. It lives in a worker, so that the page never waits for it, and starts at the first run.
const python = (() => {
  const workerAddress = new URL("worker.js", document.currentScript.src);
  let worker, current;

  function finish(outcome) {
    current?.resolve(outcome);
    current = undefined;
  }

  // Interrupting Python takes HTTP headers that GitHub Pages cannot send, so we end the worker and start another.
  function end(outcome) {
    worker?.terminate();
    worker = undefined;
    finish(outcome);
  }

  function start() {
    worker = new Worker(workerAddress, { type: "module" });
    worker.onmessage = ({ data }) => {
      if (data.kind === "finished") finish(data.outcome);
      else if (data.kind === "failed") end({ failure: data.text });
      else current?.listener(data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      end({ failure: event.message ?? "its files could not be loaded" });
    };
  }

  return {
    // The listener hears of progress and output. The result is runner.py's outcome, {stopped} or {failure}.
    run(request, listener) {
      if (current) end({ stopped: true });
      return new Promise((resolve) => {
        current = { resolve, listener };
        if (!worker) start();
        worker.postMessage(request);
      });
    },
    stop: () => end({ stopped: true }),
  };
})();
