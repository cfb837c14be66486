import { Box, Group, Text } from "@mantine/core";

import { type Marker, SYMBOLS } from "./markers";
import type { Scale } from "./scales";

const CLASS_PX = 27;

export function Legend({ scale, markers }: { scale?: Scale; markers: Pick<Marker, "symbol">[] }) {
  const symbols = Object.entries(SYMBOLS).filter(([name]) => markers.some((marker) => marker.symbol === name));
  return (
    <Group gap="xs" style={{ columnGap: 16, rowGap: 2 }} align="flex-start">
      {scale && (
        <Group gap={8} align="flex-start" wrap="nowrap">
          <Text size="xs" fw={600} style={{ whiteSpace: "nowrap" }}>
            {scale.title}
          </Text>
          <Box mt={4}>
            <Group gap={0} wrap="nowrap" style={{ printColorAdjust: "exact" }}>
              {scale.colours.map((colour) => (
                <Box key={colour} w={CLASS_PX} h={8} bg={colour} />
              ))}
            </Group>
            <Group gap={0} wrap="nowrap" ml={CLASS_PX / 2}>
              {scale.labels.map((label) => (
                <Text key={label} w={CLASS_PX} fz={11} c="dimmed" ta="center">
                  {label}
                </Text>
              ))}
            </Group>
          </Box>
        </Group>
      )}
      <Group style={{ columnGap: 10, rowGap: 0 }}>
        {symbols.map(([name, { label, src }]) => (
          <Group key={name} gap={3} wrap="nowrap">
            <img src={src} width={15} height={15} alt="" />
            <Text size="xs" c="dimmed">
              {label}
            </Text>
          </Group>
        ))}
      </Group>
    </Group>
  );
}
