import { useCallback, useEffect, useState } from "react";
import { readChoice, writeChoice } from "./view";

/**
 * The reader's choice, kept in the URL. Each change is a step in the history, unless it
 * says `replace`. A frame adds no steps, since they would be the surrounding page's.
 */
export function useChoice(prefix, isInFrame = false) {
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
      const now = readChoice(search, prefix);
      const next = {
        ...now,
        ...change,
        widgets: { ...now.widgets, ...change.widgets },
      };
      return pathname + writeChoice(search, next, prefix);
    },
    [prefix]
  );

  const choose = useCallback(
    (change, { replace = isInFrame } = {}) => {
      const url = linkTo(change);
      if (url === window.location.pathname + window.location.search) return;
      window.history[replace ? "replaceState" : "pushState"](
        window.history.state,
        "",
        url
      );
      setChoice(readChoice(window.location.search, prefix));
    },
    [linkTo, prefix, isInFrame]
  );

  return { choice, choose, linkTo };
}
