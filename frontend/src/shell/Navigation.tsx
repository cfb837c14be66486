import { Badge, NavLink, Text } from "@mantine/core";
import {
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
  IconGauge,
  IconHistory,
  IconLayoutDashboard,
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
import { NavLink as RouterLink } from "react-router";

import { useAlertCount } from "../features/alerts/queries";

const DAILY = [
  { path: "", label: "Overview", Icon: IconLayoutDashboard },
  { path: "/alerts", label: "Alerts", Icon: IconBell },
  { path: "/trends", label: "Trends", Icon: IconChartLine },
  { path: "/kpis", label: "KPIs", Icon: IconTable },
  { path: "/goals", label: "Goals", Icon: IconTarget },
  { path: "/tanks", label: "Tanks and outages", Icon: IconCylinder },
  { path: "/runs", label: "Recommendations", Icon: IconChecklist },
  { path: "/what-if", label: "What-if", Icon: IconAdjustmentsHorizontal },
  { path: "/changes", label: "Changes", Icon: IconTool },
  { path: "/seasons", label: "Seasonal watch", Icon: IconCalendarSearch },
  { path: "/leaks", label: "Leaks and complaints", Icon: IconDroplet },
  { path: "/reports", label: "Reports", Icon: IconReportAnalytics },
];
const ENGINEERING = [
  { path: "/districts", label: "District design", Icon: IconPuzzle },
  { path: "/schedules", label: "Valve schedules", Icon: IconTimeline },
  { path: "/boundaries", label: "Boundary valves", Icon: IconArrowsExchange },
  { path: "/supply", label: "Supply and storage", Icon: IconScale },
  { path: "/coming-hours", label: "Coming hours", Icon: IconClockPlay },
  { path: "/control", label: "Real-time control", Icon: IconWaveSine },
  { path: "/sites", label: "One more PRV", Icon: IconMapPinPlus },
];
const SETUP = [
  { path: "/model", label: "Model", Icon: IconFileDescription },
  { path: "/model-fit", label: "Model fit", Icon: IconRulerMeasure },
  { path: "/places", label: "Map and streets", Icon: IconMap },
  { path: "/valves", label: "Valves", Icon: IconGauge },
  { path: "/points", label: "Critical points", Icon: IconMapPin },
  { path: "/scenarios", label: "Scenarios", Icon: IconClockHour4 },
  { path: "/safety", label: "Safety limits", Icon: IconShieldCheck },
  { path: "/sensors", label: "Sensors", Icon: IconBroadcast },
  { path: "/imports", label: "Import readings", Icon: IconFileImport },
  { path: "/feeds", label: "Data feeds", Icon: IconPlugConnected },
  { path: "/alert-rules", label: "Alert rules", Icon: IconBellCog },
  { path: "/history", label: "History", Icon: IconHistory },
  { path: "/settings", label: "Settings", Icon: IconSettings },
];

export function Navigation({ networkId, onNavigate }: { networkId: number; onNavigate: () => void }) {
  const alerts = useAlertCount(networkId).data;
  const badge = !!alerts?.open && (
    <Badge
      size="sm"
      px={6}
      color={alerts.critical ? "red.9" : alerts.unacknowledged ? "orange.9" : "gray.7"}
      aria-label={`${alerts.open} open`}
    >
      {alerts.open}
    </Badge>
  );
  const links = (pages: typeof DAILY) =>
    pages.map(({ path, label, Icon }) => (
      <NavLink
        key={path}
        component={RouterLink}
        to={`/networks/${networkId}${path}`}
        end={!path}
        label={label}
        noWrap
        px={8}
        py={5}
        flex="none"
        rightSection={(path === "/alerts" && badge) || undefined}
        leftSection={<Icon size={17} stroke={1.7} />}
        styles={{ root: { borderRadius: 6 }, section: { marginInlineEnd: 8 } }}
        onClick={onNavigate}
      />
    ));
  const heading = (text: string) => (
    <Text size="xs" c="dimmed" fw={600} tt="uppercase" mt="md" mb={4} px={8}>
      {text}
    </Text>
  );
  return (
    <>
      {links(DAILY)}
      {heading("Engineering")}
      {links(ENGINEERING)}
      {heading("Setup")}
      {links(SETUP)}
    </>
  );
}
