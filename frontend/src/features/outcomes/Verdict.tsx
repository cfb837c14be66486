import { Group, Text } from "@mantine/core";
import { IconAlertCircleFilled, IconCheck } from "@tabler/icons-react";

import { COLOURS } from "../../theme";
import { useUnits } from "../networks/context";
import { hasGoal, isMissed, type Judged, verdictOf } from "./verdicts";

export function Verdict({ point }: { point: Judged }) {
  const missed = isMissed(point) || point.min_m === null;
  return (
    <Group gap={4} wrap="nowrap" c={missed ? COLOURS.missed : "dimmed"}>
      {missed && <IconAlertCircleFilled size={15} style={{ flex: "none" }} />}
      {!missed && hasGoal(point) && <IconCheck size={15} style={{ flex: "none" }} />}
      <Text size="sm" fw={missed ? 600 : 400} lh={1.2}>
        {verdictOf(point, useUnits().pressure)}
      </Text>
    </Group>
  );
}
