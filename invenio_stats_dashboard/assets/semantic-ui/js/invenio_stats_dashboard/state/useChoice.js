import { useCallback, useEffect, useState } from "react";
import { readChoice, writeChoice } from "./view";

/** The reader's choice, kept in the URL. Each change is a step in the history. */
export function useChoice(prefix) {
  const [choice, setChoice] = useState(() =>
    readChoice(window.location.search, prefix)
  );

  useEffect(() => {
    const follow = () => setChoice(readChoice(window.location.search, prefix));
    window.addEventListener("popstate", follow);
    return () => window.removeEventListener("popstate", follow);
  }, [prefix]);

  const linkTo = useCallback(
    (change) => {
      const { pathname, search } = window.location;
      const next = { ...readChoice(search, prefix), ...change };
      return pathname + writeChoice(search, next, prefix);
    },
    [prefix]
  );

  const choose = useCallback(
    (change) => {
      const url = linkTo(change);
      if (url === window.location.pathname + window.location.search) return;
      window.history.pushState(null, "", url);
      setChoice(readChoice(window.location.search, prefix));
    },
    [linkTo, prefix]
  );

  return { choice, choose, linkTo };
}
