import { useMemo } from "react";

import type { Marker } from "../../map/markers";
import { NetworkMap } from "../../map/NetworkMap";
import { useToday } from "../outcomes/queries";
import type { Order } from "./queries";

/** The stops by their numbers, over today's pressures. */
export function RouteMap({ order: { stops }, flagged }: { order: Order; flagged?: Marker[] }) {
  const today = useToday();
  const markers = useMemo(
    () => [
      ...stops.map((stop, index): Marker => ({
        type: "link",
        id: stop.link,
        symbol: "changed",
        name: `${index + 1}. ${stop.name}`,
      })),
      ...(flagged ?? []),
    ],
    [stops, flagged],
  );
  const shown = useMemo(() => {
    if (!today.data) return undefined;
    const { outcome } = today.data;
    const valves = outcome.valves.filter(({ link }) => !stops.some((stop) => stop.link === link));
    return { ...today.data, outcome: { ...outcome, valves } };
  }, [today.data, stops]);
  return <NetworkMap shown={shown} extraMarkers={markers} busy={today.isFetching} />;
}
