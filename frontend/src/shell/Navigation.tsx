import { NavLink, Text } from "@mantine/core";
import {
  IconAdjustmentsHorizontal,
  IconChecklist,
  IconClockHour4,
  IconCylinder,
  IconFileDescription,
  IconGauge,
  IconHistory,
  IconLayoutDashboard,
  IconMapPin,
  IconSettings,
  IconShieldCheck,
  IconTarget,
} from "@tabler/icons-react";
import { NavLink as RouterLink } from "react-router";

const DAILY = [
  { path: "", label: "Overview", Icon: IconLayoutDashboard },
  { path: "/goals", label: "Goals", Icon: IconTarget },
  { path: "/tanks", label: "Tanks and outages", Icon: IconCylinder },
  { path: "/runs", label: "Recommendations", Icon: IconChecklist },
  { path: "/what-if", label: "What-if", Icon: IconAdjustmentsHorizontal },
];
const SETUP = [
  { path: "/model", label: "Model", Icon: IconFileDescription },
  { path: "/valves", label: "Valves", Icon: IconGauge },
  { path: "/points", label: "Critical points", Icon: IconMapPin },
  { path: "/scenarios", label: "Scenarios", Icon: IconClockHour4 },
  { path: "/safety", label: "Safety limits", Icon: IconShieldCheck },
  { path: "/history", label: "History", Icon: IconHistory },
  { path: "/settings", label: "Settings", Icon: IconSettings },
];

export function Navigation({ base, onNavigate }: { base: string; onNavigate: () => void }) {
  const links = (pages: typeof DAILY) =>
    pages.map(({ path, label, Icon }) => (
      <NavLink
        key={path}
        component={RouterLink}
        to={base + path}
        end={!path}
        label={label}
        noWrap
        px={8}
        leftSection={<Icon size={17} stroke={1.7} />}
        styles={{ root: { borderRadius: 6 }, section: { marginInlineEnd: 8 } }}
        onClick={onNavigate}
      />
    ));
  return (
    <>
      {links(DAILY)}
      <Text size="xs" c="dimmed" fw={600} tt="uppercase" mt="md" mb={4} px={8}>
        Setup
      </Text>
      {links(SETUP)}
    </>
  );
}
