import { createTheme, type CSSVariablesResolver } from "@mantine/core";

/** Each kind of value has one look, on every chart and map. */
export const COLOURS = {
  today: "#6b7785",
  proposed: "#1467a8",
  goal: "#2b343d",
  goalBand: "#e3e8ed",
  missed: "#b8321a",
  warned: "#9a5200",
  ink: "#1c2630",
  selected: "#ffd43b",
};

export const FONT =
  '"Inter Variable", system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';

export const theme = createTheme({
  fontFamily: FONT,
  black: COLOURS.ink,
  primaryColor: "water",
  primaryShade: 7,
  defaultRadius: "md",
  cursorType: "pointer",
  respectReducedMotion: true,
  colors: {
    water: [
      "#eef6fc",
      "#d9eaf7",
      "#b3d4ee",
      "#86bae3",
      "#5aa0d6",
      "#3588c8",
      "#1e76b9",
      "#1467a8",
      "#14507a",
      "#123f5f",
    ],
  },
  headings: {
    fontWeight: "650",
    sizes: { h1: { fontSize: "1.45rem" }, h2: { fontSize: "1.05rem" }, h3: { fontSize: "0.95rem" } },
  },
  components: {
    // For screen readers, a menu holds only its items and stays in its part of the page.
    Menu: {
      defaultProps: {
        withInitialFocusPlaceholder: false,
        withinPortal: false,
        floatingStrategy: "fixed",
        shadow: "md",
      },
    },
    Select: { defaultProps: { allowDeselect: false } },
  },
});

// The library's own muted grey is too faint to read.
export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: { "--mantine-color-dimmed": "#566270", "--mantine-color-error": COLOURS.missed },
  dark: {},
});
