import { Anchor, Button, SimpleGrid, Text } from "@mantine/core";
import { Link } from "react-router";

import type { Outcome } from "../../api/types";
import { Empty, Notice } from "../../components/feedback";
import { Section } from "../../components/layout";
import { useCursor, useSelection } from "../../lib/useSelection";
import { count } from "../../lib/words";
import { useAddress, useUnits } from "../networks/context";
import { DayChart } from "./DayChart";
import { PointsTable, useIsSelectedPoint } from "./PointsTable";
import { RangeChart } from "./RangeChart";
import { worstMiss } from "./verdicts";

/** `lastDay`: the points' figures are those of the last simulated day, not of the scenarios. */
type Props = { today: Outcome; proposed?: Outcome; lastDay?: boolean };

/** What went wrong in the simulation, and what was assumed. */
export function Cautions({ outcome }: { outcome: Outcome }) {
  const address = useAddress();
  const lowest = outcome.lowest_customer;
  return (
    <>
      {lowest && lowest.pressure_m < 0 && (
        <Notice warning>
          Pressure falls below zero, at {lowest.node} in scenario {outcome.scenarios[lowest.scenario]}: the model cannot
          supply its demand there. If that does not happen in the field, check the model and{" "}
          <Anchor component={Link} to={address("scenarios")} inherit underline="always">
            the scenarios
          </Anchor>
          .
        </Notice>
      )}
      {[...outcome.problems, ...outcome.notes].map((sentence) => (
        <Notice key={sentence} warning={outcome.problems.includes(sentence)}>
          {sentence}
        </Notice>
      ))}
    </>
  );
}

export function PointResults({ today, proposed, lastDay }: Props) {
  const address = useAddress();
  const pick = (
    <Button component={Link} to={address("points")} variant="default">
      Pick critical points
    </Button>
  );
  return (
    <Section
      title="Critical points"
      lead={
        lastDay && "On the last day, when the tanks have settled. The map shows the first, with today's tank levels."
      }
    >
      {today.points.length === 0 ? (
        <Empty action={pick}>There are no critical points yet.</Empty>
      ) : (
        <PointsTable today={today} proposed={proposed} />
      )}
    </Section>
  );
}

export function PointCharts({ today, proposed, lastDay }: Props) {
  const isSelected = useIsSelectedPoint();
  const worstFirst = today.points.toSorted((a, b) => Math.abs(worstMiss(b)) - Math.abs(worstMiss(a)));
  const now = today.points.find(isSelected) ?? worstFirst[0];
  if (!now || today.points.every((point) => point.min_m === null)) return null;
  return (
    <>
      <Section title="Pressure against the goals">
        <RangeChart today={today} proposed={proposed} />
      </Section>
      {today.scenarios.length > 1 && !lastDay && (
        <Section title={`${now.name}, by scenario`} lead="Choose another point in the table or on the map.">
          <DayChart
            scenarios={today.scenarios}
            now={now}
            predicted={proposed?.points.find((p) => p.node === now.node)}
          />
        </Section>
      )}
    </>
  );
}

export function Customers({ today, proposed }: Props) {
  const unit = useUnits().pressure;
  const outcome = proposed ?? today;
  const { select } = useSelection();
  const { setCursor } = useCursor(outcome.scenarios.length);

  const figure = (
    label: string,
    of: (outcome: Outcome) => number | null | undefined,
    at?: Outcome["lowest_customer"],
  ) => (
    <div>
      <Text size="xs" c="dimmed">
        {label}
      </Text>
      <Text fw={600} fz={{ base: "sm", sm: "md" }}>
        {proposed && unit.number(of(today)) !== unit.number(of(proposed)) && (
          <Text span inherit fw={400} c="dimmed">
            {unit.number(of(today))} →{" "}
          </Text>
        )}
        {unit.text(of(outcome))}
      </Text>
      {at && (
        <Anchor
          component="button"
          size="xs"
          ta="left"
          onClick={() => {
            select({ type: "node", id: at.node });
            setCursor(at.scenario);
          }}
        >
          {at.node}, {outcome.scenarios[at.scenario]}
        </Anchor>
      )}
    </div>
  );
  const below = outcome.customers_below_floor;
  return (
    <Section title="All customers">
      <SimpleGrid cols={3} spacing="xs">
        {figure("Lowest", (of) => of.lowest_customer?.pressure_m, outcome.lowest_customer)}
        {figure("Average", (of) => of.mean_pressure_m)}
        {figure("Highest", (of) => of.highest_customer?.pressure_m, outcome.highest_customer)}
      </SimpleGrid>
      {below > 0 && (
        <Notice warning>
          {count(below, "junction with customers falls", "junctions with customers fall")} below the floor of{" "}
          {unit.exact(outcome.floor_m)} {unit.name}
          {proposed && ` (${today.customers_below_floor || "none"} today)`}.
        </Notice>
      )}
    </Section>
  );
}
