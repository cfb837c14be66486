import { Select, type SelectProps } from "@mantine/core";

type Props = Pick<SelectProps, "label" | "description" | "w" | "disabled"> & {
  sets: { id: number; name: string }[];
  value: number | undefined;
  onChange: (id: number) => void;
};

export function SetSelect({ sets, value, onChange, ...props }: Props) {
  return (
    <Select
      {...props}
      data={sets.map(({ id, name }) => ({ value: String(id), label: name }))}
      value={value === undefined ? null : String(value)}
      onChange={(id) => onChange(Number(id))}
    />
  );
}
