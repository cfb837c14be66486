import "./backdrop.css";

import { ActionIcon, Button, Group, Loader, Paper, SegmentedControl, Stack, Text } from "@mantine/core";
import { useDisclosure, useHotkeys, useInViewport } from "@mantine/hooks";
import {
  IconArrowsDiagonal,
  IconArrowsDiagonalMinimize2,
  IconFocusCentered,
  IconMap,
  IconMinus,
  IconPlus,
  IconStack2,
} from "@tabler/icons-react";
import { type ReactNode, useEffect, useEffectEvent, useMemo, useRef, useState } from "react";

import type { MapLink, MapNode, Simulation } from "../api/types";
import { Loaded } from "../components/feedback";
import { useNetwork, useUnits } from "../features/networks/context";
import { useGeometry } from "../features/networks/queries";
import { elementKey, useCursor, useSelection } from "../lib/useSelection";
import { useUrlParam } from "../lib/useUrlParam";
import { ElementSearch } from "./ElementSearch";
import { findable } from "./elements";
import type { Geometry, Position } from "./geometry";
import { Legend } from "./Legend";
import type { Marker, Pin } from "./markers";
import { type Click, NetworkCanvas } from "./NetworkCanvas";
import { changeScale, pressureScale, type Scale } from "./scales";
import { SelectionCard } from "./SelectionCard";
import { findableStreets, nearestStreet } from "./streets";
import { TimeSlider } from "./TimeSlider";
import { useBackdrop } from "./useBackdrop";
import { useMarkers } from "./useMarkers";
import type { Warp } from "./warp";

type Props = {
  shown?: Simulation;
  /** Where `shown` is a proposal: what it is compared with. */
  today?: Simulation;
  /** In place of a simulation: a change of pressure, by node id. Other nodes have none. */
  changes?: Record<string, number>;
  extraMarkers?: Marker[];
  busy?: boolean;
  actions?: (item: MapNode | MapLink) => ReactNode;
  pins?: Pin[];
  chosenPin?: Pin;
  onPin?: (pin?: Pin) => void;
  /** While this is given, a click marks a spot and selects nothing. It gets the name of the street there, if any. */
  onPlace?: (at: Position, street: string) => void;
  /** Takes the place of the selection's card. */
  card?: ReactNode;
  /** A placing on Earth that is being checked. It is drawn with lines of latitude and longitude. */
  trial?: Warp | null;
  /** Colours the junctions by something other than pressure. The page gives the key. */
  painted?: { values: number[]; scale: Scale };
};

const NO_PINS: Pin[] = [];

export function NetworkMap(props: Props) {
  const network = useNetwork();
  const geometry = useGeometry(props.shown?.model_number ?? network.model_number);
  const [enlarged, { toggle, close }] = useDisclosure();
  useHotkeys([["Escape", close, { preventDefault: false }]]);
  const { ref, inViewport } = useInViewport();
  const resize = (
    <ActionIcon
      variant="default"
      size={36}
      aria-label={enlarged ? "Shrink the map" : "Enlarge the map"}
      onClick={toggle}
    >
      {enlarged ? <IconArrowsDiagonalMinimize2 size={18} /> : <IconArrowsDiagonal size={18} />}
    </ActionIcon>
  );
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
      <Loaded query={geometry} label="Loading the map">
        {(loaded) => <LoadedMap {...props} geometry={loaded} resize={resize} />}
      </Loaded>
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

type LoadedProps = Props & { geometry: Geometry; resize: ReactNode };

function LoadedMap({ geometry, shown, today, extraMarkers, busy, actions, resize, ...props }: LoadedProps) {
  const { pins = NO_PINS, chosenPin, onPin, onPlace, card, trial, changes, painted } = props;
  const unit = useUnits().pressure;
  const { selected, select } = useSelection();
  const { cursor } = useCursor(shown?.pressure_m.length ?? 1);
  const [colouring, setColouring] = useUrlParam("colour");
  const byChange = !!changes || (!!today && colouring !== "pressure");
  const scale = useMemo(() => (byChange ? changeScale(unit) : pressureScale(unit)), [byChange, unit]);
  const markers = useMarkers(geometry, cursor, shown?.outcome, today?.outcome, extraMarkers);

  const host = useRef<HTMLDivElement>(null);
  const canvas = useRef<NetworkCanvas>(null);
  const { warp, streets, tiles, toggleTiles, failed } = useBackdrop(trial);
  const onClick = useEffectEvent(({ element, pin, at, reach }: Click) => {
    if (onPlace) {
      const pipe = geometry.nearestLink(at, 3 * reach);
      return onPlace(at, nearestStreet(streets, at, 3 * reach)?.name ?? (pipe ? geometry.link(pipe.id)!.label : ""));
    }
    onPin?.(pin);
    select(pin && onPin ? null : element);
  });
  useEffect(() => {
    const drawing = (canvas.current = new NetworkCanvas(host.current!, geometry, (click) => onClick(click)));
    return () => drawing.dispose();
  }, [geometry]);

  const given = useMemo(() => changes && geometry.nodes.map(({ id }) => changes[id] ?? 0), [geometry, changes]);
  const after = given ?? shown?.pressure_m[cursor];
  const before = byChange ? today?.pressure_m[cursor] : undefined;
  useEffect(() => {
    if (painted) return canvas.current!.paint(painted.values, painted.scale);
    const change = (value: number | null, was: number | null = null) =>
      value === null || was === null ? null : value - was;
    canvas.current!.paint(before ? after?.map((value, node) => change(value, before[node])) : after, scale);
  }, [geometry, after, before, scale, painted]);
  useEffect(() => canvas.current!.mark(markers), [geometry, markers]);
  useEffect(() => canvas.current!.highlight(selected), [geometry, selected]);
  useEffect(() => canvas.current!.showPins(pins), [geometry, pins]);
  useEffect(() => canvas.current!.highlightPin(chosenPin), [geometry, chosenPin]);
  useEffect(() => canvas.current!.showGrid(trial ?? null), [geometry, trial]);
  useEffect(() => canvas.current!.backdrop.showStreets(streets), [geometry, streets]);
  const [tilesArrive, setTilesArrive] = useState(true);
  useEffect(() => canvas.current!.backdrop.showTiles(tiles, warp, setTilesArrive), [geometry, tiles, warp]);
  const credit = [
    failed && "The streets could not be loaded.",
    tiles && (tilesArrive ? tiles.attribution : "The tile server sends no tiles."),
  ].filter(Boolean);

  const names = useNames(shown);
  const searchable = useMemo(() => {
    const items = [...geometry.nodes, ...geometry.links].map((item) =>
      findable(item, names.get(elementKey(findable(item)))),
    );
    const named = (item: (typeof items)[number]) => names.has(elementKey(item));
    return [...items.filter(named), ...findableStreets(streets), ...items.filter((item) => !named(item))];
  }, [geometry, names, streets]);
  const item = selected && (selected.type === "node" ? geometry.node(selected.id) : geometry.link(selected.id));

  return (
    <Stack gap={0} h="100%">
      <Group p="xs" gap="xs" wrap="nowrap">
        <ElementSearch
          flex={1}
          aria-label="Search the map"
          placeholder={streets.length ? "Search by street, name or id" : "Search by name or id"}
          rightSection={busy && <Loader size="xs" color="gray" role="status" aria-label="Simulating" />}
          items={searchable}
          onPick={(element) => {
            if (element.type === "street") {
              select(null);
              return canvas.current!.zoomToStreet(element.paths);
            }
            if (onPlace) onPlace(geometry.position(element)!, element.name === element.id ? "" : element.name);
            else select(element);
            onPin?.();
            canvas.current!.zoomTo(element);
          }}
        />
        {today && (
          <SegmentedControl
            size="xs"
            aria-label="Colour the map by"
            value={byChange ? "change" : "pressure"}
            onChange={setColouring}
            data={[
              { value: "change", label: "Change" },
              { value: "pressure", label: "Pressure" },
            ]}
          />
        )}
        {resize}
      </Group>
      <div className="map-frame">
        <div
          ref={host}
          className="map-canvas"
          tabIndex={0}
          role="application"
          aria-label="Pipe network"
          data-placing={onPlace && true}
        />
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
          {toggleTiles && (
            <ActionIcon
              variant={tiles ? "filled" : "default"}
              aria-label="Show map tiles"
              aria-pressed={!!tiles}
              onClick={toggleTiles}
            >
              <IconStack2 size={16} />
            </ActionIcon>
          )}
        </ActionIcon.Group>
        {credit.length > 0 && (
          <Text className="map-credit" fz={11} c="dimmed">
            {credit.join(" ")}
          </Text>
        )}
        {card}
        {item && !card && (
          <SelectionCard
            item={item}
            name={names.get(elementKey(selected))}
            remarks={markers.flatMap((marker) =>
              marker.detail && elementKey(marker) === elementKey(selected) ? [marker.detail] : [],
            )}
            {...{ geometry, shown, today, warp }}
          >
            {actions?.(item)}
          </SelectionCard>
        )}
      </div>
      <Stack gap={6} p="xs">
        {shown && <TimeSlider scenarios={shown.outcome.scenarios} />}
        <Legend scale={after && scale} markers={[...pins, ...markers]} />
      </Stack>
    </Stack>
  );
}

/** The operator's own names for points and valves. It changes only when a name does, since indexing them is slow. */
function useNames(shown?: Simulation): Map<string, string> {
  const entries = JSON.stringify([
    ...(shown?.outcome.points ?? []).map(({ node, name }) => [elementKey({ type: "node", id: node }), name]),
    ...(shown?.outcome.valves ?? []).map(({ link, name }) => [elementKey({ type: "link", id: link }), name]),
  ]);
  return useMemo(() => new Map(JSON.parse(entries) as [string, string][]), [entries]);
}
