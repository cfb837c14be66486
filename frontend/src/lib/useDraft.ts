import { useState } from "react";

/** Unsaved edits to something stored. Until the first edit, it follows what is stored. */
export function useDraft<T extends object>(stored: T) {
  const [edited, setEdited] = useState<T | null>(null);
  return {
    draft: edited ?? stored,
    dirty: edited !== null && JSON.stringify(edited) !== JSON.stringify(stored),
    edit: (change: Partial<T>) => setEdited((last) => ({ ...(last ?? stored), ...change })),
    discard: () => setEdited(null),
  };
}
