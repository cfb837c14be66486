import { Combobox, Text, TextInput, type TextInputProps, useCombobox } from "@mantine/core";
import { IconSearch } from "@tabler/icons-react";
import { useMemo, useState } from "react";

import { type Searchable, searcher } from "./elements";

const SHOWN = 30;

const keyOf = ({ type, id }: Searchable) => `${type}:${id}`;

type Props<Item> = Omit<TextInputProps, "value" | "onChange"> & { items: Item[]; onPick: (item: Item) => void };

export function ElementSearch<Item extends Searchable>({ items, onPick, ...input }: Props<Item>) {
  const [query, setQuery] = useState("");
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const search = useMemo(() => searcher(items), [items]);
  const found = useMemo(() => search(query, SHOWN), [search, query]);

  function pick(item: Item | undefined) {
    if (!item) return;
    setQuery("");
    combobox.closeDropdown();
    onPick(item);
  }

  return (
    <Combobox
      store={combobox}
      keepMounted={false}
      onOptionSubmit={(key) => pick(found.find((item) => keyOf(item) === key))}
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
            <Combobox.Option key={keyOf(item)} value={keyOf(item)}>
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
