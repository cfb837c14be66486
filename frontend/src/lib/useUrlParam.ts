import { useCallback } from "react";
import { useSearchParams } from "react-router";

/** A piece of the page's state that lives in its address, so that the view can be bookmarked and shared. */
export function useUrlParam(name: string): [string | null, (value: string | null) => void] {
  const [params, setParams] = useSearchParams();
  const set = useCallback(
    (value: string | null) => {
      // Read afresh, or two changes in one click would undo each other.
      const next = new URLSearchParams(window.location.search);
      if (value === null) next.delete(name);
      else next.set(name, value);
      setParams(next, { replace: true, preventScrollReset: true });
    },
    [name, setParams],
  );
  return [params.get(name), set];
}
