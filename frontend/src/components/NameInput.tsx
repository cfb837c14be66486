import { TextInput } from "@mantine/core";

type Props = { value: string; onChange: (name: string) => void; maxLength?: number };

/** The name with which a dialog opens. It takes the focus. */
export function NameInput({ onChange, ...input }: Props) {
  return <TextInput label="Name" required data-autofocus {...input} onChange={(e) => onChange(e.target.value)} />;
}
