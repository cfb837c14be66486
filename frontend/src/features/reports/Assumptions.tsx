import { Button, Input, SimpleGrid, Text, TextInput } from "@mantine/core";
import { useState } from "react";

import type { Schemas } from "../../api/client";
import { Dialog, FormDialog } from "../../components/dialogs";
import { Loaded } from "../../components/feedback";
import { NumberField } from "../../components/NumberField";
import { PERCENT, Unit } from "../../lib/units";
import { useMay } from "../accounts/queries";
import { useUnits } from "../networks/context";
import { type Assumptions, useAssumptions } from "./queries";

type Single = "water_cost_per_m3" | "repair_cost" | "supply_m3s" | "bursts_per_year" | "spike_m";
type Spread = "leakage_share" | "leakage_exponent" | "burst_factor";
type Ends = Record<(typeof ENDS)[number], number | null>;

const TITLE = "Assumptions";
const ENDS = ["low", "likely", "high"] as const;
const BLANK: Ends = { low: null, likely: null, high: null };
const PLAIN = new Unit("", 1, 1);

export function AssumptionsButton() {
  const [open, setOpen] = useState(false);
  if (!useMay("manager")) return null;
  return (
    <>
      <Button variant="default" size="xs" onClick={() => setOpen(true)}>
        Edit assumptions
      </Button>
      {open && <AssumptionsDialog onClose={() => setOpen(false)} />}
    </>
  );
}

function AssumptionsDialog({ onClose }: { onClose: () => void }) {
  const { query, save } = useAssumptions();
  if (query.data) return <Form {...query.data} save={save} onClose={onClose} />;
  return (
    <Dialog title={TITLE} onClose={onClose} size="lg">
      <Loaded query={query}>{() => null}</Loaded>
    </Dialog>
  );
}

type FormProps = Schemas["ReportAssumptionsOut"] & {
  save: (edit: Assumptions) => Promise<unknown>;
  onClose: () => void;
};

function Form({ entered, defaults, save, onClose }: FormProps) {
  const { flow, pressure, volume } = useUnits();
  const [draft, setDraft] = useState(entered);
  const [spreads, setSpreads] = useState<Record<Spread, Ends>>({
    leakage_share: entered.leakage_share ?? BLANK,
    leakage_exponent: entered.leakage_exponent ?? BLANK,
    burst_factor: entered.burst_factor ?? BLANK,
  });
  const usual = { ...defaults, ...defaults.assumptions };
  const currency = draft.currency ?? defaults.currency;

  function single(name: Single, label: string, unit: Unit, description: string) {
    const source = defaults.sources[name] === "measured" ? "measured" : "placeholder";
    return (
      <NumberField
        label={unit.name ? `${label}, ${unit.name}` : label}
        description={description}
        inputWrapperOrder={["label", "input", "description"]}
        placeholder={`${unit.exact(usual[name])} (${source})`}
        unit={unit}
        value={draft[name]}
        onChange={(value) => setDraft({ ...draft, [name]: value })}
      />
    );
  }

  function spread(name: Spread, label: string, unit: Unit, description: string) {
    return (
      <Input.Wrapper label={label} labelElement="div" description={description}>
        <SimpleGrid cols={3} spacing="xs" mt={4}>
          {ENDS.map((end) => (
            <NumberField
              key={end}
              aria-label={`${label}: ${end}`}
              leftSection={<Text size="xs">{end}</Text>}
              leftSectionWidth={46}
              placeholder={unit.exact(usual[name][end])}
              unit={unit}
              value={spreads[name][end]}
              onChange={(value) => setSpreads({ ...spreads, [name]: { ...spreads[name], [end]: value } })}
            />
          ))}
        </SimpleGrid>
      </Input.Wrapper>
    );
  }

  /** An end that was left empty is what its field shows. */
  function filled(name: Spread) {
    const { low, likely, high } = spreads[name];
    if ((low ?? likely ?? high) === null) return null;
    return { low: low ?? usual[name].low, likely: likely ?? usual[name].likely, high: high ?? usual[name].high };
  }

  const submit = () =>
    save({
      ...draft,
      leakage_share: filled("leakage_share"),
      leakage_exponent: filled("leakage_exponent"),
      burst_factor: filled("burst_factor"),
    });
  const price = new Unit(`${currency} per ${volume.name}`, 1 / volume.toSi(1), 3);
  return (
    <FormDialog title={TITLE} submitLabel="Save" size="lg" onSubmit={submit} onClose={onClose}>
      <Text size="sm">
        They apply to every recommendation and report of this network. An empty field uses the grey figure, which is
        only a placeholder unless it says measured.
      </Text>
      <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="sm">
        <TextInput
          label="Currency"
          description="Three letters. Amounts are not converted."
          inputWrapperOrder={["label", "input", "description"]}
          placeholder={`${defaults.currency} (placeholder)`}
          maxLength={3}
          value={draft.currency ?? ""}
          onChange={(event) => setDraft({ ...draft, currency: event.target.value.toUpperCase() || null })}
        />
        {single("water_cost_per_m3", "Cost of water", price, "To buy or produce it, not its sale price.")}
        {single("repair_cost", "Cost of one burst", new Unit(currency, 1, 1), "The repair, and any damage.")}
        {single("bursts_per_year", "Bursts a year", PLAIN, "Measured once the leak log covers a year.")}
        {single("supply_m3s", "Supply to the zone", flow, "Measured once the inlets have a week of readings.")}
        {single("spike_m", "Smallest spike", pressure, "A brief jump or dip that the report counts.")}
      </SimpleGrid>
      {spread("leakage_share", "Leakage, % of supply", PERCENT, "From your water audit.")}
      {spread("leakage_exponent", "Leakage exponent, N1", PLAIN, "About 0.5 for rigid pipes, and 1.5 for plastic.")}
      {spread("burst_factor", "Burst factor", PLAIN, "The % fewer bursts for each 1 % off the highest pressure.")}
    </FormDialog>
  );
}
