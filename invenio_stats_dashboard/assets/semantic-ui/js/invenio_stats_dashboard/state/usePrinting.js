import { useEffect, useState } from "react";

/**
 * `print({ everyRow })` lets the widgets load the rows that paper needs, which they learn
 * from `printing`, and then opens the browser's dialogue.
 */
export function usePrinting(takesShortcut) {
  const [printing, print] = useState(null);

  useEffect(() => {
    if (!printing) return undefined;
    const done = () => print(null);
    const timer = setInterval(() => {
      if (document.querySelector('.stats-dashboard [aria-busy="true"]')) return;
      clearInterval(timer);
      window.print();
    }, 100);
    window.addEventListener("afterprint", done);
    return () => {
      clearInterval(timer);
      window.removeEventListener("afterprint", done);
    };
  }, [printing]);

  useEffect(() => {
    if (!takesShortcut) return undefined;
    const shortcut = (event) => {
      if (event.key !== "p" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      print({ everyRow: false });
    };
    document.addEventListener("keydown", shortcut);
    return () => document.removeEventListener("keydown", shortcut);
  }, [takesShortcut]);

  return { printing, print };
}
