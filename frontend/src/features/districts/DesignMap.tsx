import { ActionIcon, Box, Button, Checkbox, Group, Paper, Stack, Text } from "@mantine/core";
import { useDisclosure, useHotkeys, useInViewport } from "@mantine/hooks";
import {
  IconArrowsDiagonal,
  IconArrowsDiagonalMinimize2,
  IconFocusCentered,
  IconMap,
  IconMinus,
  IconPlus,
} from "@tabler/icons-react";
import { useEffect, useEffectEvent, useMemo, useRef, useState } from "react";

import { type Element, elementKey, useSelection } from "../../lib/useSelection";
import { ElementSearch } from "../../map/ElementSearch";
import { type Findable, findable } from "../../map/elements";
import { Legend } from "../../map/Legend";
import { type Click, NetworkCanvas } from "../../map/NetworkCanvas";
import { useBackdrop } from "../../map/useBackdrop";
import { DesignCard } from "./DesignCard";
import { colouring, type Layer, MAIN, markersOf, OUTSIDE, pinsOf, withBoldMains } from "./drawing";
import type { Plan } from "./plan";
import type { Choices } from "./queries";
import { roleOf } from "./words";

type Props = { plan: Plan; choices: Choices; onChange?: (choices: Choices) => void };

export function DesignMap({ plan, choices, onChange }: Props) {
  const { selected, select } = useSelection();
  const [enlarged, { toggle, close }] = useDisclosure();
  useHotkeys([["Escape", close, { preventDefault: false }]]);
  const { ref, inViewport } = useInViewport();
  const [layers, setLayers] = useState<Layer[]>(["closed", "high"]);
  const { warp, streets, tiles } = useBackdrop();

  const host = useRef<HTMLDivElement>(null);
  const canvas = useRef<NetworkCanvas>(null);
  const clicked = useRef<Element>(null);
  const onClick = useEffectEvent(({ element }: Click) => select((clicked.current = element)));
  useEffect(() => {
    const drawing = (canvas.current = new NetworkCanvas(host.current!, withBoldMains(plan), (click) => onClick(click)));
    return () => drawing.dispose();
  }, [plan]);

  const focus = selected?.type === "node" ? plan.districtOf.get(selected.id)?.name : undefined;
  const markers = useMemo(() => markersOf(plan, choices), [plan, choices]);
  const pins = useMemo(() => pinsOf(plan, layers), [plan, layers]);
  const searchable = useMemo(() => findableIn(plan), [plan]);
  useEffect(() => {
    const { values, scale } = colouring(plan, focus);
    canvas.current!.paint(values, scale);
  }, [plan, focus]);
  useEffect(() => canvas.current!.mark(markers), [plan, markers]);
  useEffect(() => canvas.current!.showPins(pins), [plan, pins]);
  useEffect(() => canvas.current!.highlight(selected), [plan, selected]);
  // What is chosen in a table may be a speck on the map. What is clicked is in view already.
  useEffect(() => {
    if (!selected || !plan.geometry.position(selected)) return;
    if (clicked.current && elementKey(clicked.current) === elementKey(selected)) return;
    const pipes = focus && plan.middles.get(focus) === selected.id ? plan.pipesIn(focus) : [];
    if (pipes.length) canvas.current!.zoomToStreet(pipes);
    else canvas.current!.zoomTo(selected);
  }, [plan, selected, focus]);
  useEffect(() => canvas.current!.backdrop.showStreets(streets), [plan, streets]);
  useEffect(() => canvas.current!.backdrop.showTiles(tiles, warp, () => {}), [plan, tiles, warp]);

  return (
    <Paper
      ref={ref}
      withBorder
      className={enlarged ? "map-enlarged" : undefined}
      h="100%"
      component="section"
      aria-label="Map"
      style={{ overflow: "hidden" }}
    >
      <Stack gap={0} h="100%">
        <Group p="xs" gap="xs" wrap="nowrap">
          <ElementSearch
            flex={1}
            aria-label="Search the map"
            placeholder="Search for a district, PRV, pipe or junction"
            items={searchable}
            onPick={({ element }) => {
              clicked.current = null;
              select(element);
            }}
          />
          <ActionIcon
            variant="default"
            size={36}
            aria-label={`${enlarged ? "Shrink" : "Enlarge"} the map`}
            onClick={toggle}
          >
            {enlarged ? <IconArrowsDiagonalMinimize2 size={18} /> : <IconArrowsDiagonal size={18} />}
          </ActionIcon>
        </Group>
        <div className="map-frame">
          <div ref={host} className="map-canvas" tabIndex={0} role="application" aria-label="Pipe network" />
          <ActionIcon.Group orientation="vertical" className="map-buttons">
            <ActionIcon variant="default" aria-label="Zoom in" onClick={() => canvas.current!.zoom(1)}>
              <IconPlus size={16} />
            </ActionIcon>
            <ActionIcon variant="default" aria-label="Zoom out" onClick={() => canvas.current!.zoom(-1)}>
              <IconMinus size={16} />
            </ActionIcon>
            <ActionIcon variant="default" aria-label="Show the whole network" onClick={() => canvas.current!.fit()}>
              <IconFocusCentered size={16} />
            </ActionIcon>
          </ActionIcon.Group>
          {tiles && (
            <Text className="map-credit" fz={11} c="dimmed">
              {tiles.attribution}
            </Text>
          )}
          {selected && <DesignCard {...{ selected, plan, choices, onChange, warp }} />}
        </div>
        <Stack gap={4} p="xs">
          <Checkbox.Group
            aria-label="Show on the map"
            value={layers}
            onChange={(chosen) => setLayers(chosen as Layer[])}
          >
            <Group style={{ columnGap: 12, rowGap: 2 }}>
              <Line colour={MAIN} label="Main" />
              <Line colour={OUTSIDE} label="Boundary, or in no district" />
              <Checkbox size="xs" value="closed" label="Closures" />
              <Checkbox size="xs" value="high" label="Still too high" />
            </Group>
          </Checkbox.Group>
          <Legend markers={[...pins, ...markers]} />
        </Stack>
      </Stack>
      {!enlarged && !inViewport && (
        <div className="map-opener">
          <Button hiddenFrom="lg" radius="xl" color="dark" leftSection={<IconMap size={18} />} onClick={toggle}>
            Map
          </Button>
        </div>
      )}
    </Paper>
  );
}

function Line({ colour, label }: { colour: string; label: string }) {
  return (
    <Group gap={4} wrap="nowrap">
      <Box w={16} h={3} bg={colour} />
      <Text size="xs" c="dimmed">
        {label}
      </Text>
    </Group>
  );
}

/** A district is found at its middle, and a PRV at its pipe. */
function findableIn({ geometry, stations, middles }: Plan) {
  const entry = (type: string, element: Findable) => ({ ...element, type, element });
  return [
    ...[...middles].map(([name, id]) => entry("district", { type: "node", id, name, detail: "District" })),
    ...stations.map((station) =>
      entry("station", { type: "link", id: station.link, name: station.prv, detail: roleOf(station) }),
    ),
    ...[...geometry.links, ...geometry.nodes].map((item) => findable(item)).map((item) => entry(item.type, item)),
  ];
}
