import { Text } from "@mantine/core";

import type { Outcome, PointOutcome } from "../../api/types";
import { type Column, DataTable } from "../../components/DataTable";
import { ElementName } from "../../components/ElementName";
import { NO_VALUE, type Unit } from "../../lib/units";
import { useSelection } from "../../lib/useSelection";
import { useUnits } from "../networks/context";
import { Verdict } from "./Verdict";
import { goalText, verdictOf } from "./verdicts";

export type Simulated = Pick<PointOutcome, "min_m" | "avg_m" | "max_m">;

/** A point's lowest to highest pressure over the scenarios, above its average. */
export function pressureColumn<Row>(header: string, unit: Unit, of: (row: Row) => Simulated | undefined): Column<Row> {
  return {
    header,
    numeric: true,
    cell: (row) => (
      <>
        {unit.range(of(row)?.min_m, of(row)?.max_m)}
        <Text size="xs" c="dimmed" lh={1.1}>
          avg {unit.number(of(row)?.avg_m)}
        </Text>
      </>
    ),
    value: {
      [`${header} min (${unit.name})`]: (row) => unit.cell(of(row)?.min_m),
      [`${header} average (${unit.name})`]: (row) => unit.cell(of(row)?.avg_m),
      [`${header} max (${unit.name})`]: (row) => unit.cell(of(row)?.max_m),
    },
  };
}

export function pointNameColumn<Row extends { node: string; name: string }>(): Column<Row> {
  return {
    header: "Point",
    cell: (point) => <ElementName type="node" id={point.node} name={point.name} />,
    value: { Point: (point) => point.name, Node: (point) => point.node },
  };
}

export function useIsSelectedPoint() {
  const { selected } = useSelection();
  return (point: { node: string }) => selected?.type === "node" && selected.id === point.node;
}

export function PointsTable({ today, proposed }: { today: Outcome; proposed?: Outcome }) {
  const unit = useUnits().pressure;
  return (
    <DataTable<PointOutcome>
      name="Critical points"
      rows={(proposed ?? today).points}
      rowKey={(point) => point.node}
      isSelected={useIsSelectedPoint()}
      footnote={`Lowest to highest, in ${unit.name}, simulated in EPANET.`}
      columns={[
        pointNameColumn(),
        {
          header: "Goal",
          oneLine: true,
          value: (point) => goalText(point, unit),
          cell: (point) => (goalText(point, unit) || NO_VALUE).split(", ").map((part) => <div key={part}>{part}</div>),
        },
        pressureColumn("Now", unit, (point) => today.points.find(({ node }) => node === point.node)),
        proposed && pressureColumn("Predicted", unit, (point) => point),
        { header: "Result", cell: (point) => <Verdict point={point} />, value: (point) => verdictOf(point, unit) },
      ]}
    />
  );
}
