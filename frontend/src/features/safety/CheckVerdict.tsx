import { Group, Text } from "@mantine/core";
import { IconAlertOctagonFilled, IconAlertTriangleFilled, IconCheck, IconMinus } from "@tabler/icons-react";

import type { Check } from "../../api/types";
import { COLOURS } from "../../theme";

const LOOKS = {
  failed: { Icon: IconAlertOctagonFilled, colour: COLOURS.missed, word: "Failed" },
  warned: { Icon: IconAlertTriangleFilled, colour: COLOURS.warned, word: "Warning" },
  passed: { Icon: IconCheck, colour: "dimmed", word: "Passed" },
  skipped: { Icon: IconMinus, colour: "dimmed", word: "Skipped" },
};

type Props = { verdict: Check["verdict"]; text?: string; size?: "xs" | "sm" };

export function CheckVerdict({ verdict, text, size = "sm" }: Props) {
  const { Icon, colour, word } = LOOKS[verdict];
  return (
    <Group gap={4} wrap="nowrap" c={colour} align="flex-start">
      <Icon size={15} style={{ flex: "none", marginTop: 1 }} />
      <Text size={size} fw={colour === "dimmed" ? 400 : 600} lh={1.25}>
        {text ?? word}
      </Text>
    </Group>
  );
}
