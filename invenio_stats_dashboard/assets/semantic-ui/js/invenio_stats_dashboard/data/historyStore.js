const MOST_CHARACTERS = 500000;

/**
 * Keeps answers in the page's own entry of the browser's history, which outlasts a reload
 * and which no other page can read. The server's `version` names the reader, their rights
 * and the state of the data. What was kept under another one is wiped unseen.
 */
export function historyStore(name, version) {
  function save(entries) {
    let room = version ? MOST_CHARACTERS : 0;
    const newest = entries
      .reverse()
      .filter((own) => room > 0 && (room -= JSON.stringify(own).length) > 0);
    const kept = { version, entries: newest.reverse() };
    try {
      window.history.replaceState({ ...window.history.state, [name]: kept }, "");
    } catch {
      // A browser may ration such calls. The answers are then asked for again.
    }
  }

  function load() {
    const kept = window.history.state?.[name];
    if (version && kept?.version === version) return kept.entries;
    if (kept) save([]);
    return [];
  }

  return { load, save };
}
