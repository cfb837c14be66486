import { Text } from "@mantine/core";
import { useState } from "react";

import { DataTable } from "../../components/DataTable";
import { FormDialog } from "../../components/dialogs";
import { ElementName } from "../../components/ElementName";
import { RowButton } from "../../components/RowButton";
import { dateAndTime } from "../../lib/words";
import { useNetwork, useUnits } from "../networks/context";
import { useHydrantActions, type Waiver } from "./queries";

export function WaiverTable({ waivers, mayRevoke }: { waivers: Waiver[]; mayRevoke?: boolean }) {
  const { flow } = useUnits();
  const { timezone } = useNetwork();
  const { revoke } = useHydrantActions();
  const [revoking, setRevoking] = useState<Waiver>();
  return (
    <>
      <DataTable<Waiver>
        name="Waivers"
        rows={waivers}
        rowKey={({ id }) => id}
        columns={[
          {
            header: "Hydrant",
            value: {
              Hydrant: (w) => w.hydrant,
              Junction: (w) => w.node,
              "In force": (w) => (w.in_force ? "yes" : "no"),
            },
            cell: ({ hydrant, node, in_force }) => (
              <ElementName
                type="node"
                id={node}
                name={hydrant}
                detail={in_force ? node : "Not guarded, so not in force"}
              />
            ),
          },
          {
            header: `Accepted (${flow.name})`,
            numeric: true,
            value: (waiver) => flow.cell(waiver.accepted_m3s),
            cell: (waiver) => flow.number(waiver.accepted_m3s),
          },
          {
            header: "Why, and who granted it",
            value: { Reason: (w) => w.reason, "Granted by": (w) => w.granted_by, Granted: (w) => w.granted_at },
            cell: ({ reason, granted_by, granted_at }) => (
              <div style={{ overflowWrap: "anywhere" }}>
                {reason}
                <Text size="xs" c="dimmed">
                  {granted_by}, {dateAndTime(granted_at, timezone)}
                </Text>
              </div>
            ),
          },
          mayRevoke && {
            header: "Revoke",
            hiddenHeader: true,
            numeric: true,
            cell: (waiver) => <RowButton label="Revoke" of={waiver.hydrant} onClick={() => setRevoking(waiver)} />,
          },
        ]}
      />
      {revoking && (
        <FormDialog
          danger
          title={`Revoke the waiver for ${revoking.hydrant}?`}
          submitLabel="Revoke"
          onSubmit={() => revoke(revoking.id)}
          onClose={() => setRevoking(undefined)}
        >
          <Text size="sm">
            Recommendations and open orders that were checked with it go out of date. Valves that have been set stay as
            they are.
          </Text>
        </FormDialog>
      )}
    </>
  );
}
