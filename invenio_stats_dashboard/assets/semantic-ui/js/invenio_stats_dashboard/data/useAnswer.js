import { useEffect, useRef, useState } from "react";
import { useDashboard } from "../state/context";

/**
 * Runs `load(scope, params)` whenever the page's question or `params` change, and gives
 * { data, error, loading, retry }. The earlier `data` stays while the next loads, and an
 * answer to an earlier question is dropped.
 */
export function useAnswer(load, params = {}) {
  const { scope, attempt, retry } = useDashboard();
  const key = JSON.stringify([scope, params, attempt]);
  const [state, setState] = useState({});
  const run = useRef();
  run.current = async () => load(scope, params);

  useEffect(() => {
    let current = true;
    run.current().then(
      (data) => current && setState({ key, data }),
      (error) => current && setState({ key, error })
    );
    return () => {
      current = false;
    };
  }, [key]);

  const loading = state.key !== key;
  return { data: state.data, error: loading ? undefined : state.error, loading, retry };
}
