import { boundingExtent, type Extent } from "ol/extent";
import Feature from "ol/Feature";
import { LineString, Point } from "ol/geom";
import TileLayer from "ol/layer/Tile";
import VectorLayer from "ol/layer/Vector";
import VectorImageLayer from "ol/layer/VectorImage";
import { addCoordinateTransforms, fromLonLat, toLonLat as fromMercator } from "ol/proj";
import Projection from "ol/proj/Projection";
import VectorSource from "ol/source/Vector";
import XYZ from "ol/source/XYZ";
import { getDistance } from "ol/sphere";
import { Circle, Fill, Stroke, Style, Text } from "ol/style";
import { createXYZ } from "ol/tilegrid";

import type { Schemas } from "../api/client";
import { COLOURS, FONT } from "../theme";
import type { Position } from "./geometry";
import type { Street } from "./streets";
import { toLonLat, toModel, type Warp } from "./warp";

const STREET = "#ddd3c0";
const STREET_NAME = "#675a44";
const GRID_STEPS = [0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30];

let drawings = 0;

/** What lies under the pipes: tiles, streets, and lines of latitude and longitude. */
export class Backdrop {
  /** OpenLayers keeps transforms by code, for all maps at once. */
  readonly projection = new Projection({ code: `model ${++drawings}`, units: "pixels" });
  private readonly tiles = new TileLayer({ opacity: 0.6 });
  private readonly streets = new VectorSource();
  private readonly grid = new VectorSource({ useSpatialIndex: false });
  readonly under;
  /** Over the pipes, which would otherwise strike them out. */
  readonly names;

  constructor(typicalPipe: number) {
    const line = new Stroke({ color: STREET });
    const road = new Style({ stroke: line, image: new Circle({ radius: 2.5, fill: new Fill({ color: "#b5a88f" }) }) });
    const halo = new Stroke({ color: "#fff", width: 3 });
    const text = new Text({ font: `italic 11px ${FONT}`, fill: new Fill({ color: STREET_NAME }), stroke: halo });
    const name = new Style({ text });
    text.setOffsetY(-10);
    text.setOverflow(true);
    this.under = [
      this.tiles,
      new VectorImageLayer({
        source: this.streets,
        imageRatio: 1.3,
        style: (_, resolution) => {
          line.setWidth(Math.min(12, Math.max(1, typicalPipe / resolution / 4)));
          return road;
        },
      }),
      new VectorLayer({ source: this.grid }),
    ];
    this.names = new VectorImageLayer({
      source: this.streets,
      imageRatio: 1.3,
      declutter: true,
      maxResolution: typicalPipe / 24,
      style: (feature) => {
        text.setText(feature.get("name") as string);
        text.setPlacement(feature.getGeometry() instanceof Point ? "point" : "line");
        text.setPadding([6, 20, 6, 20]);
        return feature.get("name") ? name : undefined;
      },
    });
  }

  showStreets(streets: Street[]) {
    this.streets.clear(true);
    this.streets.addFeatures(
      streets.map(
        ({ name, path }) =>
          new Feature({ name, geometry: path.length > 1 ? new LineString(path) : new Point(path[0]!) }),
      ),
    );
  }

  /** `onLoad` hears whether any tile has arrived so far. */
  showTiles(server: Schemas["MapBackdrop"]["tiles"], warp: Warp | null, onLoad: (arrived: boolean) => void) {
    if (!server || !warp) return this.tiles.setSource(null);
    const [[x, y], [width, height]] = [warp.to_lon_lat.centre as Position, warp.to_lon_lat.reach as Position];
    const extent = [x - width, y - height, x + width, y + height];
    const metres = getDistance(toLonLat(warp, [x, y]), toLonLat(warp, [x + width, y])) / width;
    this.projection.setGetPointResolution((resolution) => resolution * metres);
    addCoordinateTransforms(
      this.projection,
      "EPSG:3857",
      (at) => fromLonLat(toLonLat(warp, at as Position)),
      (at) => toModel(warp, fromMercator(at) as Position),
    );
    // Public tile servers refuse a request that does not say which site it is from.
    const source = new XYZ({ url: server.template, maxZoom: server.max_zoom, referrerPolicy: "origin" });
    source.setTileGridForProjection(this.projection, createXYZ({ extent }));
    let arrived = false;
    source.on("tileloadend", () => onLoad((arrived = true)));
    source.on("tileloaderror", () => onLoad(arrived));
    this.tiles.setExtent(extent);
    this.tiles.setSource(source);
  }

  /** A few round latitudes and longitudes across what is in view. */
  showGrid(warp: Warp | null, view: Extent) {
    this.grid.clear();
    if (!warp) return;
    const [left, bottom, right, top] = view as [number, number, number, number];
    const corners = [left, right].flatMap((x) => [bottom, top].map((y) => toLonLat(warp, [x, y])));
    const bounds = boundingExtent(corners);
    for (const axis of [0, 1]) {
      const [low, high, from, to] = [bounds[axis]!, bounds[axis + 2]!, bounds[1 - axis]!, bounds[3 - axis]!];
      const step = GRID_STEPS.find((size) => size > (high - low) / 5);
      for (let count = Math.ceil(low / step!); step && count * step < high; count++) {
        const at = (share: number) => {
          const along = from + share * (to - from);
          return toModel(warp, axis ? [along, count * step] : [count * step, along]);
        };
        const degrees = Number((count * step - 360 * Math.round((count * step) / 360)).toFixed(4));
        const text = new Text({
          text: `${Math.abs(degrees)}° ${(axis ? "NS" : "EW")[Number(degrees < 0)]}`,
          font: `11px ${FONT}`,
          fill: new Fill({ color: COLOURS.goal }),
          stroke: new Stroke({ color: "#fff", width: 3 }),
        });
        const feature = new Feature(new LineString([0, 0.25, 0.5, 0.75, 1].map(at)));
        feature.setStyle([
          new Style({ stroke: new Stroke({ color: "#c3ccd5", lineDash: [4, 4] }) }),
          new Style({ geometry: new Point(at(axis ? 0.08 : 0.95)), text }),
        ]);
        this.grid.addFeature(feature);
      }
    }
  }
}
