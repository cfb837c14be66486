import { Combobox, Text, TextInput, type TextInputProps, useCombobox } from "@mantine/core";
import { IconSearch } from "@tabler/icons-react";
import { useMemo, useState } from "react";

import { elementKey } from "../lib/useSelection";
import { type Findable, searcher } from "./elements";

const SHOWN = 30;

type Props = Omit<TextInputProps, "value" | "onChange"> & { items: Findable[]; onPick: (item: Findable) => void };

export function ElementSearch({ items, onPick, ...input }: Props) {
  const [query, setQuery] = useState("");
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const search = useMemo(() => searcher(items), [items]);
  const found = useMemo(() => search(query, SHOWN), [search, query]);

  function pick(item: Findable | undefined) {
    if (!item) return;
    setQuery("");
    combobox.closeDropdown();
    onPick(item);
  }

  return (
    <Combobox
      store={combobox}
      keepMounted={false}
      onOptionSubmit={(key) => pick(found.find((item) => elementKey(item) === key))}
    >
      <Combobox.Target>
        <TextInput
          leftSection={<IconSearch size={16} />}
          {...input}
          value={query}
          onChange={(event) => {
            setQuery(event.target.value);
            combobox.openDropdown();
            combobox.resetSelectedOption();
          }}
          onKeyDown={(event) => {
            if (event.key !== "Enter" || combobox.getSelectedOptionIndex() >= 0) return;
            event.preventDefault();
            if (query) pick(found[0]);
          }}
          onClick={() => combobox.openDropdown()}
          onBlur={() => combobox.closeDropdown()}
        />
      </Combobox.Target>
      <Combobox.Dropdown>
        <Combobox.Options mah={280} style={{ overflowY: "auto" }} aria-label="Matches">
          {found.map((item) => (
            <Combobox.Option key={elementKey(item)} value={elementKey(item)}>
              {item.name}{" "}
              <Text span size="xs" c="dimmed">
                {item.detail}
              </Text>
            </Combobox.Option>
          ))}
          {found.length === 0 && <Combobox.Empty>Nothing has that name or id</Combobox.Empty>}
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}
