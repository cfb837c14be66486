import { boundingExtent, buffer, containsCoordinate, type Extent, getHeight, getWidth } from "ol/extent";
import Feature from "ol/Feature";
import { LineString, MultiLineString, MultiPoint, Point } from "ol/geom";
import { defaults as defaultInteractions } from "ol/interaction";
import VectorLayer from "ol/layer/Vector";
import VectorImageLayer from "ol/layer/VectorImage";
import OlMap from "ol/Map";
import VectorSource from "ol/source/Vector";
import { Circle, Fill, Icon, Stroke, Style, Text } from "ol/style";
import View from "ol/View";

import type { Element } from "../lib/useSelection";
import { COLOURS, FONT } from "../theme";
import { Backdrop } from "./Backdrop";
import { type Geometry, nearest, type Position } from "./geometry";
import { placeLabels } from "./labels";
import { type Marker, type Pin, SYMBOLS } from "./markers";
import { colourOf, NO_WATER, type Scale } from "./scales";
import type { Warp } from "./warp";

const REACH_PX = 12;
const ROOMY_PIPE_PX = 14; // once a typical pipe is drawn this long, every symbol gets its name
const MANY_PINS = 200;
const MAIN_DIAMETER_M = 0.29;

/** What is under the pointer. `reach` is how near counts as touching, at this zoom. */
export type Click = { element: Element | null; pin?: Pin; at: Position; reach: number };

/** The drawing of one model. Pipes of one colour are one shape, so the cost of a frame barely grows with the model. */
export class NetworkCanvas {
  readonly backdrop: Backdrop;
  private readonly map: OlMap;
  private readonly extent: Extent;
  private readonly typicalPipe: number;
  private readonly pipes = new VectorSource({ useSpatialIndex: false });
  private readonly dots = new VectorSource({ useSpatialIndex: false });
  private readonly halo = new VectorSource();
  private readonly symbols = new VectorSource();
  private readonly labels = new VectorSource();
  private readonly found = new VectorSource();
  private readonly pinned = new VectorSource({ useSpatialIndex: false });
  private readonly chosenPin = new VectorSource();
  private pins: Pin[] = [];
  private gridWarp: Warp | null = null;
  private markers: { marker: Marker; at: Position }[] = [];
  private moved = false;

  constructor(
    target: HTMLElement,
    private readonly geometry: Geometry,
    onClick: (click: Click) => void,
  ) {
    const tight = boundingExtent(geometry.nodes.map((node) => [node.x, node.y]));
    const span = Math.max(getWidth(tight), getHeight(tight)) || 1;
    const lengths = geometry.paths.map((path) => new LineString(path).getLength()).sort((a, b) => a - b);
    this.typicalPipe = lengths[Math.floor(lengths.length * 0.6)] || span / 10;
    this.extent = buffer(tight, span / 100);
    this.backdrop = new Backdrop(this.typicalPipe);
    this.map = new OlMap({
      target,
      controls: [],
      interactions: defaultInteractions({ altShiftDragRotate: false, pinchRotate: false }),
      view: new View({
        projection: this.backdrop.projection,
        maxResolution: span / 150,
        minResolution: Math.min(this.typicalPipe / 3000, span / 3000),
      }),
      layers: [
        ...this.backdrop.under,
        new VectorLayer({ source: this.found }),
        new VectorLayer({ source: this.halo }),
        // Drawn to an image, which is only moved and scaled while the user drags or zooms.
        new VectorImageLayer({ source: this.pipes, imageRatio: 1.3 }),
        new VectorImageLayer({ source: this.dots, imageRatio: 1.3, maxResolution: this.typicalPipe / 22 }),
        this.backdrop.names,
        new VectorImageLayer({ source: this.pinned, imageRatio: 1.3 }),
        new VectorLayer({ source: this.labels }),
        new VectorLayer({ source: this.symbols }),
        new VectorLayer({ source: this.chosenPin }),
      ],
    });
    this.fit();
    this.map.on("change:size", () => this.moved || this.fit());
    this.map.on("pointerdrag", () => void (this.moved = true));
    target.addEventListener("wheel", () => (this.moved = true), { passive: true });
    this.map.on("moveend", () => this.relabel());
    void document.fonts.ready.then(() => this.relabel());
    this.map.on("moveend", () => this.showGrid(this.gridWarp));
    this.map.on("click", (event) => {
      const [at, reach] = [event.coordinate as Position, REACH_PX * this.map.getView().getResolution()!];
      const pin = this.pins[nearest(this.pins, reach, ({ at: [x, y] }) => Math.hypot(x - at[0], y - at[1]))];
      this.found.clear();
      onClick({ element: this.pick(at, reach), pin, at, reach });
    });
  }

  fit() {
    this.moved = false;
    this.map.getView().fit(this.extent, { padding: [24, 16, 24, 16] });
  }

  zoom(by: number) {
    const view = this.map.getView();
    this.moved = true;
    view.animate({ zoom: view.getZoom()! + by, duration: 150 });
  }

  /** `values` has one entry for each node. A pipe takes the mean of the junctions at its ends. */
  paint(values: (number | null)[] | undefined, scale: Scale) {
    const { nodes, links, paths } = this.geometry;
    const atJunction = (index: number) => (nodes[index]!.kind === "junction" ? values?.[index] : undefined);
    const lines = new Map<string, Position[][]>();
    links.forEach((link, index) => {
      const [a, b] = [atJunction(link.start), atJunction(link.end)];
      const colour = values ? colourOf(a != null && b != null ? (a + b) / 2 : (a ?? b), scale) : COLOURS.today;
      append(lines, `${colour} ${link.diameter_m >= MAIN_DIAMETER_M ? 1.5 : 1}`, paths[index]!);
    });
    const spots = new Map<string, Position[]>();
    nodes.forEach((node, index) => {
      append(spots, values ? colourOf(atJunction(index), scale) : COLOURS.today, [node.x, node.y]);
    });
    replace(
      this.pipes,
      [...lines].map(([key, group]) => {
        const [color, weight] = key.split(" ");
        const feature = new Feature(new MultiLineString(group));
        feature.setStyle((_, resolution) => {
          const width = Number(weight) * Math.min(3, Math.max(1.2, 0.9 + this.typicalPipe / resolution / 10));
          const lineDash = color === NO_WATER ? [2, 5] : undefined;
          return new Style({ stroke: new Stroke({ color, width, lineDash, lineCap: "butt", lineJoin: "bevel" }) });
        });
        return feature;
      }),
    );
    replace(
      this.dots,
      [...spots].map(([color, group]) =>
        styled(new MultiPoint(group), { image: new Circle({ radius: 3.5, fill: new Fill({ color }) }) }),
      ),
    );
  }

  /** Earlier markers win where labels would overlap. */
  mark(markers: Marker[]) {
    this.markers = markers.flatMap((marker) => {
      const at = this.geometry.position(marker);
      return at ? [{ marker, at }] : [];
    });
    const symbols = this.markers.map(({ marker, at }, index) =>
      styled(new Point(at), { image: new Icon({ src: SYMBOLS[marker.symbol].src, scale: 0.42 }), zIndex: -index }),
    );
    replace(this.symbols, symbols);
    this.relabel();
  }

  highlight(element: Element | null) {
    const at = element && this.geometry.position(element);
    if (!element || !at) return this.halo.clear();
    const features = [ring(at)];
    if (element.type === "link") {
      const path = this.geometry.paths[this.geometry.linkIndex.get(element.id)!]!;
      features.push(styled(new LineString(path), { stroke: new Stroke({ color: COLOURS.selected, width: 11 }) }));
    }
    replace(this.halo, features);
    this.bringIntoView(at);
  }

  showPins(pins: Pin[]) {
    this.pins = pins;
    const groups = new Map<string, Position[]>();
    for (const { symbol, at } of pins) append(groups, SYMBOLS[symbol].src, at);
    const scale = pins.length > MANY_PINS ? 0.26 : 0.38;
    replace(
      this.pinned,
      [...groups].map(([src, group]) => styled(new MultiPoint(group), { image: new Icon({ src, scale }) })),
    );
  }

  highlightPin(pin?: Pin) {
    if (!pin) return this.chosenPin.clear();
    const image = new Icon({ src: SYMBOLS[pin.symbol].src, scale: 0.46 });
    replace(this.chosenPin, [ring(pin.at), styled(new Point(pin.at), { image })]);
    this.bringIntoView(pin.at);
  }

  showGrid(warp: Warp | null) {
    this.gridWarp = warp;
    this.backdrop.showGrid(warp, this.map.getView().calculateExtent());
  }

  zoomToStreet(paths: Position[][]) {
    const stroke = new Stroke({ color: COLOURS.selected, width: 11 });
    replace(
      this.found,
      paths.map((path) => (path.length > 1 ? styled(new LineString(path), { stroke }) : ring(path[0]!))),
    );
    this.moved = true;
    const options = { padding: [48, 48, 48, 48], minResolution: this.typicalPipe / 60, duration: 250 };
    this.map.getView().fit(boundingExtent(paths.flat()), options);
  }

  zoomTo(element: Element) {
    const view = this.map.getView();
    const resolution = Math.min(view.getResolution()!, this.typicalPipe / 30);
    this.moved = true;
    this.found.clear();
    view.animate({ center: this.geometry.position(element), resolution, duration: 250 });
  }

  dispose() {
    this.map.setTarget(undefined);
    this.map.dispose();
  }

  private bringIntoView(at: Position) {
    const view = this.map.getView();
    if (!containsCoordinate(view.calculateExtent(), at)) view.animate({ center: at, duration: 250 });
  }

  private relabel() {
    const [view, frame] = [this.map.getView(), this.map.getSize() as Position | undefined];
    if (!frame) return;
    const [[left, , , top], resolution] = [
      view.calculateExtent() as [number, number, number, number],
      view.getResolution()!,
    ];
    const roomy = this.typicalPipe / resolution > ROOMY_PIPE_PX;
    const inView = this.markers.filter(({ at }) => containsCoordinate(view.calculateExtent(), at));
    const texts = inView.map(({ marker }) => (marker.unlabelled || !(roomy || isKey(marker)) ? null : label(marker)));
    const offsets = placeLabels(
      inView.map(({ at: [x, y] }, index) => ({
        at: [(x - left) / resolution, (top - y) / resolution],
        width: widthOf(texts[index]),
      })),
      frame,
    );
    const features = offsets.flatMap((offset, index) => {
      if (!offset) return [];
      const text = texts[index]!;
      text.setOffsetX(offset[0]);
      text.setOffsetY(offset[1]);
      return [styled(new Point(inView[index]!.at), { text })];
    });
    replace(this.labels, features);
  }

  private pick(at: Position, reach: number): Element | null {
    const away = (other: Position) => Math.hypot(other[0] - at[0], other[1] - at[1]);
    const [closest] = this.markers.filter((item) => away(item.at) < reach).sort((a, b) => away(a.at) - away(b.at));
    if (closest) return { type: closest.marker.type, id: closest.marker.id };
    return this.geometry.nearestNode(at, reach * 0.7) ?? this.geometry.nearestLink(at, reach);
  }
}

function ring(at: Position): Feature {
  const stroke = new Stroke({ color: COLOURS.selected, width: 5 });
  return styled(new Point(at), { image: new Circle({ radius: 13, stroke }) });
}

function isKey({ symbol }: Marker): boolean {
  return ["missed", "point", "silent", "changed", "closed", "district"].includes(symbol);
}

function label(marker: Marker): Text {
  const { name, symbol } = marker;
  const color = symbol === "missed" ? COLOURS.missed : symbol === "changed" ? COLOURS.proposed : COLOURS.ink;
  return new Text({
    text: name.length > 34 ? `${name.slice(0, 33)}…` : name,
    font: `${isKey(marker) ? 600 : 400} 11px ${FONT}`,
    fill: new Fill({ color }),
    stroke: new Stroke({ color: "#fff", width: 3.5 }),
  });
}

const ruler = document.createElement("canvas").getContext("2d")!;

function widthOf(text: Text | null | undefined): number {
  if (!text) return 0;
  ruler.font = text.getFont()!;
  return ruler.measureText(String(text.getText())).width + 4;
}

function styled(shape: Point | MultiPoint | LineString, style: ConstructorParameters<typeof Style>[0]): Feature {
  const feature = new Feature(shape);
  feature.setStyle(new Style(style));
  return feature;
}

function replace(source: VectorSource, features: Feature[]) {
  source.clear(true);
  source.addFeatures(features);
}

function append<T>(groups: Map<string, T[]>, key: string, item: T) {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}
