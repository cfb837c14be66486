import { Text, UnstyledButton } from "@mantine/core";

import { type Element, useSelection } from "../lib/useSelection";

/** A name in a table. Choosing it selects the element on the map and in the charts. */
export function ElementName({ name, detail, ...element }: Element & { name: string; detail?: string }) {
  const { select } = useSelection();
  return (
    <UnstyledButton onClick={() => select(element)} miw={84} style={{ overflowWrap: "anywhere" }}>
      <Text size="sm" fw={550} lh={1.25} component="span" display="block">
        {name}
      </Text>
      {detail && detail !== name && (
        <Text size="xs" c="dimmed" lh={1.25} component="span" display="block">
          {detail}
        </Text>
      )}
    </UnstyledButton>
  );
}
