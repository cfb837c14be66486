import { Text } from "@mantine/core";

import type { Outcome } from "../../api/types";
import { Loaded } from "../../components/feedback";
import { Section } from "../../components/layout";
import { AssumptionsButton } from "./Assumptions";
import { ReportTable, Tiles } from "./parts";
import { pressuresOf, useSavings } from "./queries";

export function SavingsEstimate({ today, proposed }: { today: Outcome; proposed: Outcome }) {
  const pressures = pressuresOf(today, proposed);
  const losesCustomers = proposed.customers_below_floor > today.customers_below_floor;
  return (
    <Section
      title="Estimated savings"
      lead="If these settings stayed for a year. An estimate, not a measurement."
      actions={<AssumptionsButton />}
    >
      {pressures ? (
        <Estimate pressures={pressures} />
      ) : (
        <Text size="sm">The simulation gave no pressures to estimate from.</Text>
      )}
      {pressures && losesCustomers && (
        <Text size="sm">It leaves out the harm to customers who would have too little pressure.</Text>
      )}
    </Section>
  );
}

function Estimate({ pressures }: { pressures: Parameters<typeof useSavings>[0] }) {
  return (
    <Loaded query={useSavings(pressures)} label="Estimating">
      {({ tiles, summary, assumptions }) => (
        <>
          <Tiles tiles={tiles} />
          <Text size="sm">{summary}</Text>
          <details className="report-more">
            <summary>What it rests on</summary>
            <ReportTable table={assumptions} />
          </details>
        </>
      )}
    </Loaded>
  );
}
