import { useDebouncedValue } from "@mantine/hooks";
import { useMemo, useState } from "react";

import type { WhatIf } from "../../api/types";
import { useSimulation } from "../outcomes/queries";

/** One request at a time, always for the latest changes, so that dragging a slider never builds a queue. */
export function useLatestSimulation(wanted: WhatIf) {
  const text = JSON.stringify(wanted);
  const [settled] = useDebouncedValue(text, 120);
  const [asked, setAsked] = useState(text);
  const query = useSimulation(useMemo(() => JSON.parse(asked) as WhatIf, [asked]));
  if (!query.isFetching && asked !== settled) setAsked(settled);
  return { query, behind: query.isFetching || asked !== text };
}
