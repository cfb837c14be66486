import { MantineProvider } from "@mantine/core";
import { render, screen } from "@testing-library/react";
import userEvent from "@testing-library/user-event";
import { useState } from "react";
import { expect, test } from "vitest";

import { PRESSURE_UNITS } from "../lib/units";
import { NumberField } from "./NumberField";

function Form({ initial }: { initial: number | null }) {
  const [metres, setMetres] = useState(initial);
  return (
    <MantineProvider>
      <NumberField label="Setting" unit={PRESSURE_UNITS.psi} value={metres} onChange={setMetres} />
      <output>{metres?.toFixed(4) ?? "none"}</output>
    </MantineProvider>
  );
}

const stored = () => screen.getByRole("status").textContent;

test.each([
  ["50.5", "35.5050"],
  ["50,5", "35.5050"],
  ["-2", "-1.4061"],
  ["0.05", "0.0352"],
])("typing %s psi stores %s m", async (typed, metres) => {
  render(<Form initial={null} />);
  await userEvent.type(screen.getByLabelText("Setting"), typed);
  expect(stored()).toBe(metres);
});

test("an emptied field is no value, not zero", async () => {
  render(<Form initial={30} />);
  await userEvent.clear(screen.getByLabelText("Setting"));
  expect(stored()).toBe("none");
});

test("passing through a field does not round what is stored", async () => {
  render(<Form initial={30} />);
  await userEvent.tab();
  await userEvent.tab();
  expect(stored()).toBe("30.0000");
});
