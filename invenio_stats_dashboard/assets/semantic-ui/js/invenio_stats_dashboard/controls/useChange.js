import { useState } from "react";

/** `perform(change)` runs one change at a time, and keeps its `error`. */
export function useChange() {
  const [{ busy = false, error }, setStatus] = useState({});

  async function perform(change) {
    if (busy) return;
    setStatus({ busy: true });
    try {
      await change();
      setStatus({});
    } catch (failure) {
      setStatus({ error: failure });
    }
  }

  return { busy, error, perform };
}
