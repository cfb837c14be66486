import { TextInput, type TextInputProps } from "@mantine/core";
import { useState } from "react";

import { useUrlParam } from "../lib/useUrlParam";

/** The field keeps its own text, since the address follows a key press too late for typing. */
export function FilterInput({ param, ...input }: TextInputProps & { param: string }) {
  const [value, setValue] = useUrlParam(param);
  const [, setPage] = useUrlParam("page");
  const [typed, setTyped] = useState<string>();
  return (
    <TextInput
      {...input}
      value={typed ?? value ?? ""}
      onBlur={() => setTyped(undefined)}
      onChange={({ target }) => {
        setTyped(target.value);
        setValue(target.value || null);
        setPage(null);
      }}
    />
  );
}
