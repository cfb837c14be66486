import { useNavigate } from "react-router";

import type { Schemas } from "../../api/client";
import { useDraftOrder } from "../changes/queries";
import { useAddress } from "../networks/context";

/** For a `WaiveButton`: the step that drafts an order and opens it. */
export function useOrdering() {
  const address = useAddress();
  const navigate = useNavigate();
  const draft = useDraftOrder();
  return (request: Schemas["OrderIn"]) => ({
    label: "Draft the order",
    run: async () => navigate(address(`changes/${(await draft(request)).id}`)),
  });
}
