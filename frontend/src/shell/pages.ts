import {
  type Icon,
  IconAdjustmentsHorizontal,
  IconArrowsExchange,
  IconBell,
  IconBellCog,
  IconBroadcast,
  IconCalendarSearch,
  IconChartLine,
  IconChecklist,
  IconClockHour4,
  IconClockPlay,
  IconCylinder,
  IconDroplet,
  IconFileDescription,
  IconFileImport,
  IconFireHydrant,
  IconGauge,
  IconHistory,
  IconLayoutDashboard,
  IconListCheck,
  IconMap,
  IconMapPin,
  IconMapPinPlus,
  IconPlugConnected,
  IconPuzzle,
  IconReportAnalytics,
  IconRulerMeasure,
  IconScale,
  IconSettings,
  IconShieldCheck,
  IconTable,
  IconTarget,
  IconTimeline,
  IconTool,
  IconWaveSine,
} from "@tabler/icons-react";

export type MenuPage = {
  path: string;
  label: string;
  Icon: Icon;
  /** Other words by which someone might look for it. */
  also: string;
};
export type MenuGroup = { title: string; pages: MenuPage[]; folded?: boolean };

function page(path: string, label: string, Icon: Icon, also: string): MenuPage {
  return { path, label, Icon, also };
}

export const OVERVIEW = page("", "Overview", IconLayoutDashboard, "home dashboard live today map");

/** The daily pages stay in view. Those for rarer work are folded away. */
export const GROUPS: MenuGroup[] = [
  {
    title: "Watch",
    pages: [
      page("alerts", "Alerts", IconBell, "alarms warnings acknowledge notify"),
      page("trends", "Trends", IconChartLine, "charts graphs readings"),
      page("kpis", "KPIs", IconTable, "key performance indicators figures night flow"),
      page("seasons", "Seasonal watch", IconCalendarSearch, "forecast month summer winter"),
      page("leaks", "Leaks and complaints", IconDroplet, "bursts breaks repairs log"),
      page("reports", "Reports", IconReportAnalytics, "manager monthly savings pdf"),
    ],
  },
  {
    title: "Adjust",
    pages: [
      page("goals", "Goals", IconTarget, "targets minimum maximum pressure"),
      page("tanks", "Tanks and outages", IconCylinder, "reservoirs wells pumps failure turnover"),
      page("runs", "Recommendations", IconChecklist, "runs optimise optimize settings compare"),
      page("what-if", "What-if", IconAdjustmentsHorizontal, "try simulate close a pipe"),
      page("changes", "Changes", IconTool, "work orders approve crew sheet verify verdict"),
    ],
  },
  {
    title: "Engineering",
    folded: true,
    pages: [
      page("districts", "District design", IconPuzzle, "dma pma zones sectors meters"),
      page("supply", "Supply and storage", IconScale, "sources capacity balance"),
      page("sites", "One more PRV", IconMapPinPlus, "new valve site payback"),
      page("schedules", "Valve schedules", IconTimeline, "day night timed flow modulation"),
      page("boundaries", "Boundary valves", IconArrowsExchange, "dynamic zones resilience"),
      page("coming-hours", "Coming hours", IconClockPlay, "remote rolling forecast"),
      page("control", "Real-time control", IconWaveSine, "rtc controller motorised"),
    ],
  },
  {
    title: "Network set-up",
    folded: true,
    pages: [
      page("checklist", "Set-up checklist", IconListCheck, "setup start help guide steps"),
      page("model", "Model", IconFileDescription, "epanet inp upload version"),
      page("valves", "Valves", IconGauge, "prv register settings lock"),
      page("points", "Critical points", IconMapPin, "junctions nodes"),
      page("scenarios", "Scenarios", IconClockHour4, "demand hours season"),
      page("safety", "Safety limits", IconShieldCheck, "fire flow cavitation caps"),
      page("hydrants", "Hydrants", IconFireHydrant, "fire flow cover waivers register"),
      page("model-fit", "Model fit", IconRulerMeasure, "calibration calibrate offsets accuracy"),
      page("places", "Map and streets", IconMap, "gis coordinates tiles geojson"),
      page("settings", "Settings", IconSettings, "units psi bar metric time zone rename delete"),
      page("history", "History", IconHistory, "audit who changed"),
    ],
  },
  {
    title: "Sensor set-up",
    folded: true,
    pages: [
      page("sensors", "Sensors", IconBroadcast, "loggers gauges meters"),
      page("imports", "Import readings", IconFileImport, "csv excel xlsx upload loggers"),
      page("feeds", "Data feeds", IconPlugConnected, "scada mqtt opc ua historian telemetry"),
      page("alert-rules", "Alert rules", IconBellCog, "alarms thresholds limits"),
    ],
  },
];

/** The pages that have all the words, and first those that have them in their name. */
export function findPages(search: string): MenuPage[] {
  const words = search.toLowerCase().split(/\s+/);
  const has = (text: string) => words.every((word) => text.toLowerCase().includes(word));
  const pages = [OVERVIEW, ...GROUPS.flatMap((group) => group.pages)];
  const named = pages.filter(({ label }) => has(label));
  return [...new Set([...named, ...pages.filter(({ label, also }) => has(`${label} ${also}`))])];
}
