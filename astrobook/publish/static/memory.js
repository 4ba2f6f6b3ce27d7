// What the reader has answered, kept in their own browser. docs/exercises.md describes the format.
const memory = (() => {
  const PREFIX = "astrolib-practice/1/";
  const ownKeys = () => Object.keys(localStorage).filter((key) => key.startsWith(PREFIX)).sort();
  // templates/layout.html supplies a stand-in where the browser refuses storage.
  let lasts = localStorage instanceof Storage;

  // Back may show the page as it was left, although another page has changed or cleared the answers since.
  const snapshot = () => JSON.stringify(ownKeys().map((key) => [key, localStorage.getItem(key)]));
  let whenLeft;
  addEventListener("pagehide", () => (whenLeft = snapshot()));
  addEventListener("pageshow", ({ persisted }) => persisted && whenLeft !== snapshot() && location.reload());

  return {
    get lasts() {
      return lasts;
    },
    // The stored value, if it is of the same type as the fallback.
    recall(name, fallback) {
      try {
        const value = JSON.parse(localStorage.getItem(PREFIX + name));
        return value?.constructor === fallback.constructor ? value : fallback;
      } catch {
        return fallback;
      }
    },
    keep(name, value) {
      try {
        localStorage.setItem(PREFIX + name, JSON.stringify(value));
      } catch {
        lasts = false; // it is full
      }
      document.dispatchEvent(new Event("practised"));
    },
    forget: (name) => localStorage.removeItem(PREFIX + name),
    forgetAll: () => ownKeys().forEach((key) => localStorage.removeItem(key)),
  };
})();
