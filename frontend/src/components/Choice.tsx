import { NativeSelect, type NativeSelectProps } from "@mantine/core";

type Props<Value extends string> = Omit<NativeSelectProps, "value" | "onChange" | "data"> & {
  options: Partial<Record<Value, string>> | readonly (readonly [Value, string])[];
  value: Value;
  onChange: (value: Value) => void;
};

/** One of a few named values. */
export function Choice<Value extends string>({ options, onChange, ...props }: Props<Value>) {
  const entries = (Array.isArray(options) ? options : Object.entries(options)) as [string, string][];
  return (
    <NativeSelect
      {...props}
      data={entries.map(([value, label]) => ({ value, label }))}
      onChange={(event) => onChange(event.target.value as Value)}
    />
  );
}
