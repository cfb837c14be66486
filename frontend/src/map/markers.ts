import type { Element } from "../lib/useSelection";
import { COLOURS } from "../theme";
import type { Position } from "./geometry";

const shape = (body: string) =>
  "data:image/svg+xml," +
  encodeURIComponent(
    `<svg xmlns="http://www.w3.org/2000/svg" width="48" height="48" viewBox="0 0 24 24" stroke-linejoin="round" ` +
      `stroke-linecap="round">${body}</svg>`,
  );

const bowTie = (fill: string, stroke: string) =>
  shape(`<path d="M3 6l18 12V6L3 18z" fill="${fill}" stroke="${stroke}" stroke-width="1.6"/>`);

const badge = (sign: string) =>
  shape(
    `<g stroke="${COLOURS.ink}" stroke-width="1.800" fill="${COLOURS.selected}"><circle cx="12" cy="12" r="9"/><path d="${sign}"/></g>`,
  );

/** Shapes differ as well as colours. */
export const SYMBOLS = {
  point: {
    label: "Critical point",
    src: shape(`<circle cx="12" cy="12" r="6.500" fill="#fff" stroke="${COLOURS.ink}" stroke-width="3"/>`),
  },
  missed: {
    label: "Goal missed",
    src: shape(
      `<circle cx="12" cy="12" r="10" fill="${COLOURS.missed}" stroke="#fff" stroke-width="1.500"/>` +
        `<path d="M12 7v6m0 4v.01" stroke="#fff" stroke-width="2.600"/>`,
    ),
  },
  silent: {
    label: "No good reading",
    src: shape(
      `<circle cx="12" cy="12" r="7" fill="#fff" stroke="${COLOURS.warned}" stroke-width="2.6" stroke-dasharray="2 4.3"/>`,
    ),
  },
  suggested: {
    label: "Suggested",
    src: shape(
      `<circle cx="12" cy="12" r="8" fill="#fff" stroke="${COLOURS.proposed}" stroke-width="2"/>` +
        `<path d="M12 8v8m-4-4h8" stroke="${COLOURS.proposed}" stroke-width="2"/>`,
    ),
  },
  failed: {
    label: "Check failed",
    src: shape(`<path d="M12 5l7 7-7 7-7-7z" fill="${COLOURS.missed}" stroke="#fff" stroke-width="1.5"/>`),
  },
  warned: {
    label: "Check warns",
    src: shape(`<path d="M12 5l7.5 13h-15z" fill="#f59f00" stroke="${COLOURS.warned}" stroke-width="1.2"/>`),
  },
  checked: {
    label: "Checked",
    src: shape(`<path d="M12 5l7 7-7 7-7-7z" fill="#fff" stroke="${COLOURS.ink}" stroke-width="1.5"/>`),
  },
  hydrant: {
    label: "Hydrant",
    src: shape(
      `<path d="M8 19V9a4 4 0 0 1 8 0v10zM5 12h14" fill="${COLOURS.today}" stroke="${COLOURS.ink}" stroke-width="1.5"/>`,
    ),
  },
  coverLost: {
    label: "Loses too much",
    src: shape(
      `<circle cx="12" cy="12" r="11" fill="${COLOURS.missed}" stroke="#fff"/><path d="M8 8l8 8m0-8l-8 8" stroke="#fff" stroke-width="2.6"/>`,
    ),
  },
  coverShort: {
    label: "Short of flow",
    src: shape(`<path d="M12 3l10 17H2z" fill="#f59f00" stroke="${COLOURS.warned}" stroke-width="1.2"/>`),
  },
  coverTight: {
    label: "Under 10 % to spare",
    src: shape(`<circle cx="12" cy="12" r="7" fill="#fff" stroke="${COLOURS.ink}" stroke-width="3"/>`),
  },
  covered: { label: "Covered", src: shape(`<circle cx="12" cy="12" r="5" fill="${COLOURS.today}" stroke="#fff"/>`) },
  waived: {
    label: "Waived",
    src: shape(`<path d="M12 3l9 9-9 9-9-9z" fill="#fff" stroke="${COLOURS.warned}" stroke-width="3"/>`),
  },
  valve: { label: "PRV", src: bowTie(COLOURS.ink, "#fff") },
  changed: { label: "PRV changed", src: bowTie(COLOURS.proposed, "#fff") },
  shut: { label: "PRV shut", src: bowTie("#fff", COLOURS.ink) },
  closed: {
    label: "Closed",
    src: shape(
      `<path d="M7 7l10 10M17 7L7 17" stroke="#fff" stroke-width="6"/>` +
        `<path d="M7 7l10 10M17 7L7 17" stroke="${COLOURS.ink}" stroke-width="3"/>`,
    ),
  },
  leak: {
    label: "Leak",
    src: shape(
      `<path d="M12 3.5c3 4 6 7 6 10.500a6 6 0 0 1-12 0c0-3.500 3-6.500 6-10.500z" fill="${COLOURS.proposed}" stroke="#fff" stroke-width="1.5"/>`,
    ),
  },
  complaint: {
    label: "Complaint",
    src: shape(`<path d="M5 6h14v10h-7l-4 4v-4H5z" fill="#fff" stroke="${COLOURS.warned}" stroke-width="2"/>`),
  },
  known: {
    label: "Known place",
    src: shape(
      `<path d="M12 2v20M2 12h20" stroke="${COLOURS.ink}" stroke-width="2"/><circle cx="12" cy="12" r="6" fill="none" stroke="${COLOURS.ink}" stroke-width="2"/>`,
    ),
  },
  district: {
    label: "District",
    src: shape(`<circle cx="12" cy="12" r="3.500" fill="#fff" stroke="${COLOURS.ink}" stroke-width="2"/>`),
  },
  closure: {
    label: "To close",
    src: shape(`<path d="M8.500 8.500l7 7m0-7l-7 7" stroke="${COLOURS.ink}" stroke-width="2.200"/>`),
  },
  inlet: { label: "Inlet", src: bowTie(COLOURS.ink, "#fff") },
  local: { label: "Local PRV", src: bowTie("#fff", COLOURS.ink) },
  high: { label: "Too high", src: shape(`<path d="M12 7l5 9H7z" fill="${COLOURS.missed}" stroke="#fff"/>`) },
  pinnedOpen: { label: "Pinned open", src: badge("M8 12l3 3 5-6") },
  pinnedClosed: { label: "Pinned closed", src: badge("M8.500 8.500l7 7m0-7l-7 7") },
  pinnedMain: { label: "Marked as a main", src: badge("M8 10h8M8 14h8") },
  tank: { label: "Tank", src: shape(`<path d="M5 6h14v12H5z" fill="#566270" stroke="#fff" stroke-width="1.500"/>`) },
  source: {
    label: "Source",
    src: shape(`<path d="M3 6h18l-9 14z" fill="#566270" stroke="#fff" stroke-width="1.500"/>`),
  },
};

/** A symbol that stands anywhere, not at a node or a link. */
export type Pin = { id: number; symbol: keyof typeof SYMBOLS; at: Position };

export type Marker = Element & { symbol: keyof typeof SYMBOLS; name: string; detail?: string; unlabelled?: boolean };
