import { NumberInput, type NumberInputProps, Text } from "@mantine/core";
import { useState } from "react";

import type { Unit } from "../lib/units";

type Props = Omit<NumberInputProps, "value" | "onChange"> & {
  /** In SI, where there is a unit. An empty field is null. */
  value: number | null | undefined;
  onChange: (value: number | null) => void;
  unit?: Unit;
  showUnit?: boolean;
};

function parse(typed: string | number): number | null {
  const number = typeof typed === "number" ? typed : Number.parseFloat(typed);
  return Number.isFinite(number) ? number : null;
}

export function NumberField({ value, onChange, unit, showUnit, ...props }: Props) {
  const shown = value == null ? null : (unit?.cell(value) ?? value);
  // Kept as typed while the field has the focus, so that "12." and "-" survive until the next key.
  const [typed, setTyped] = useState<string | number | null>(null);
  const suffix = showUnit && unit && (
    <Text size="xs" c="dimmed">
      {unit.name}
    </Text>
  );
  return (
    <NumberInput
      hideControls
      clampBehavior="none"
      decimalScale={4}
      rightSection={suffix || undefined}
      rightSectionWidth={suffix ? 36 : undefined}
      {...props}
      value={typed ?? shown ?? ""}
      onBlur={() => setTyped(null)}
      onChange={(text) => {
        const number = parse(text);
        setTyped(text);
        if (number !== shown) onChange(number === null ? null : (unit?.toSi(number) ?? number));
      }}
    />
  );
}
