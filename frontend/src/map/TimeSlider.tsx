import { ActionIcon, Group, Slider, Text } from "@mantine/core";
import { IconPlayerPauseFilled, IconPlayerPlayFilled } from "@tabler/icons-react";
import { useEffect, useEffectEvent, useState } from "react";

import { useCursor } from "../lib/useSelection";

const FRAME_MS = 500;

export function TimeSlider({ scenarios }: { scenarios: string[] }) {
  const { cursor, setCursor } = useCursor(scenarios.length);
  const [playing, setPlaying] = useState(false);
  const advance = useEffectEvent(() => setCursor((cursor + 1) % scenarios.length));
  useEffect(() => {
    if (!playing) return;
    const timer = setInterval(() => advance(), FRAME_MS);
    return () => clearInterval(timer);
  }, [playing]);

  if (scenarios.length < 2) return null;
  return (
    <Group gap="sm" wrap="nowrap">
      <ActionIcon
        className="no-print"
        variant="default"
        aria-label={playing ? "Pause" : "Play"}
        onClick={() => setPlaying(!playing)}
      >
        {playing ? <IconPlayerPauseFilled size={14} /> : <IconPlayerPlayFilled size={14} />}
      </ActionIcon>
      <Slider
        className="no-print"
        flex={1}
        size="sm"
        thumbSize={18}
        color="gray.7"
        max={scenarios.length - 1}
        value={cursor}
        onChange={(index) => index !== cursor && setCursor(index)}
        label={null}
        thumbLabel="Time"
      />
      <Text size="sm" fw={600} miw={44} maw="35%" ta="right" truncate style={{ fontVariantNumeric: "tabular-nums" }}>
        {scenarios[cursor]}
      </Text>
    </Group>
  );
}
